#include "simulation/faults.hpp"

namespace simulation {

void Faults::describe(lambert::Parameter& parent) {
  lambert::Parameter& fault = parent.group("faults", "Faults to inject").list().optional();
  fault.choice("kind",
               {"jammed_motor", "dead_encoder", "stray_pulses", "blown_lamp", "lost_reply", "late_reply",
                "split_reply", "garbled_reply", "doubled_reply", "garbled_command", "framing_error",
                "stray_xoff", "card_fault", "unplugged", "restart"},
               "What goes wrong; all but the first four need lambert emulate");
  fault.choice("after", {"start", "arm_moves", "lamp_on"}, "What it is timed from").otherwise("start");
  fault.quantity("delay", "s", "How long after that it begins").otherwise(0.0).at_least(0);
  fault
      .quantity("lasts", "s", "How long it lasts, or how late a reply is; by default for good, or 0.8 s late")
      .optional()
      .above(0);
  fault.integer("every", "Spoil every so many replies or commands from then on, not just one")
      .optional()
      .at_least(1);
  fault.choice("port", {"daq", "lamp"}, "Whose link is hit").otherwise("daq");
}

Faults::Faults(const lambert::Settings& parent) {
  for (const lambert::Settings& s : parent.items("faults")) {
    faults_.push_back({s.text("kind"), s.text("after"), s.text("port"), s.number("delay"),
                       s.has("lasts") ? s.number("lasts") : lambert::kInfinity,
                       s.has("every") ? s.integer("every") : 0});
  }
}

double Faults::age_s(const Fault& fault, double time_s) const {
  const auto event = events_.find(fault.after);
  return event == events_.end() ? -1 : time_s - event->second - fault.delay_s;
}

bool Faults::active(std::string_view kind, double time_s, std::string_view port) const {
  return std::ranges::any_of(faults_, [&](const Fault& f) {
    return f.kind == kind && f.port == port && age_s(f, time_s) >= 0 && age_s(f, time_s) < f.lasts_s;
  });
}

double Faults::strikes(std::string_view kind, double time_s, std::string_view port) {
  for (Fault& fault : faults_) {
    if (fault.kind != kind || fault.port != port || age_s(fault, time_s) < 0) continue;
    const std::int64_t chance = fault.chances++;
    if (fault.every != 0 ? chance % fault.every == 0 : chance == 0) return fault.lasts_s;
  }
  return 0;
}

}  // namespace simulation
