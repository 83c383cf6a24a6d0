// Faults to inject, and when they strike.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <lambert/settings.hpp>

namespace simulation {

class Faults {
 public:
  static void describe(lambert::Parameter& parent);
  explicit Faults(const lambert::Settings& parent);

  // Tells of something that faults can be timed from; only its first time counts.
  void saw(const std::string& event, double time_s) { events_.emplace(event, time_s); }

  // For faults that last.
  bool active(std::string_view kind, double time_s, std::string_view port = "daq") const;
  // For those that strike once, or at every so many chances: asks whether this chance is hit. Returns how
  // long it lasts (infinite if not said), or 0.
  double strikes(std::string_view kind, double time_s, std::string_view port = "daq");
  bool empty() const { return faults_.empty(); }

 private:
  struct Fault {
    std::string kind, after, port;
    double delay_s, lasts_s;
    std::int64_t every, chances = 0;
  };
  double age_s(const Fault& fault, double time_s) const;

  std::vector<Fault> faults_;
  std::map<std::string, double> events_{{"start", 0}};
};

}  // namespace simulation
