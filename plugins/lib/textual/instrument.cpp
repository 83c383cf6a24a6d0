#include "textual/instrument.hpp"

#include <fmt/format.h>

namespace textual {

void Instrument::describe(lambert::Description& d, bool must_be_safe) {
  d.stops_unopened();
  d.connection("connection", "Its port");
  d.text("values", "Words to put in place of {name} in the commands and patterns").map().optional();
  d.text("greeting", "Commands to send first of all, such as one for remote mode").list().optional();
  d.text("serial_greeting", "Commands to send in place of those on a serial port").list().optional();
  Dialogue::describe(d);
  Requirement::describe(d, "requires", "What to check once it is identified, such as its command language");
  d.text("setup", "Commands to send after that").list().optional();
  Requirement::describe(d, "confirm",
                        "What to check after those, such as a setting that it may have altered");
  lambert::Parameter& restart =
      d.group("restart", "How to tell, before a point is kept, that it has restarted").optional();
  restart.text("query", "What to send; the reply is a status number, which reading clears")
      .otherwise("'*ESR?'");
  restart.integer("mask", "The bits that it sets at power-on").otherwise(128).between(1, 4294967295.0);
  Requirement::describe(d, "holds",
                        "What to check before a point is kept, such as a setting that a restart loses");
  lambert::Parameter& safe = d.text("safe", "Commands that stop it or turn it off").list();
  if (!must_be_safe) safe.optional();
  d.text("clear",
         "Asks for a device clear before those if it may be busy; on a serial port, these characters")
      .optional();
  d.text("finish", "Commands to send on closing").list().optional();
  lambert::Parameter& action = d.group("actions", "What 'do: DEVICE.NAME' does, by name").map().optional();
  action.text("send", "Its commands").list();
  action.quantity("time", "s", "How long they take; the plan waits at least that long")
      .otherwise(0.0)
      .between(0, 3600);
  Requirement::describe(action, "until", "What shows that it has ended, if it goes on in the background");
  action.text("help", "What it is for").optional();
}

Instrument::Instrument(const lambert::Settings& s)
    : settings_(s),
      values_(values_of(s)),
      dialogue_(s, values_),
      greeting_(Commands(s, "greeting", values_).with()),
      serial_greeting_(Commands(s, "serial_greeting", values_).with()),
      setup_(Commands(s, "setup", values_).with()),
      safe_(Commands(s, "safe", values_).with()),
      finish_(Commands(s, "finish", values_).with()),
      requirements_(Requirement::list(s, "requires", values_)),
      confirmations_(Requirement::list(s, "confirm", values_)),
      holds_(Requirement::list(s, "holds", values_)) {
  if (s.has("restart")) {
    const lambert::Settings restart = s.group("restart");
    restart_ =
        Check{query_of(restart, values_), {}, static_cast<std::uint64_t>(restart.integer("mask")), true, ""};
  }
  if (s.has("safe") && safe_.empty()) throw s.refuse("safe", "give at least one command");
  for (const lambert::Settings& action : s.items("actions")) {
    const Lines commands = Commands(action, "send", values_).with();
    if (commands.empty()) throw action.refuse("send", "give at least one command");
    actions_[action.name()] = {commands, Requirement::list(action, "until", values_), action.number("time"),
                               action.has("help") ? action.text("help") : ""};
  }
}

const Lines& Instrument::greeting() const {
  if (serial_greeting_.empty()) return greeting_;
  const lambert::Settings port = settings_.group("connection");
  const bool serial =
      port.has("replay") ? !dialogue_.connection().replay_lacks(serial_greeting_[0]) : port.has("serial");
  return serial ? serial_greeting_ : greeting_;
}

void Instrument::open() {
  opened_ = false;
  // It may not listen properly until it has been greeted, so whatever it answers is dropped.
  dialogue_.blurt(greeting());
  dialogue_.identify();
  if (const auto fault = unmet(requirements_)) throw lambert::fault(*fault);
  dialogue_.drop_old_errors();
  watches_restart_ = restart_ && clear_sign_of_restart(*restart_);
  dialogue_.order(setup_);
  if (const auto fault = unmet(confirmations_)) throw lambert::fault(*fault);
  watches_holds_ = !holds_.empty() && !dialogue_.connection().replay_lacks(holds_[0].query);
  if (const auto fault = watches_holds_ ? unmet(holds_) : std::nullopt) throw lambert::fault(*fault);
  opened_ = true;
}

bool Instrument::shows(const Check& sign) {
  return sign.fails(
      dialogue_.ask_insistently(sign.query, [&](std::string_view reply) { return sign.understands(reply); }));
}

// An older recording lacks the query, and so does many a meter that only imitates another.
bool Instrument::clear_sign_of_restart(const Check& sign) {
  if (dialogue_.connection().replay_lacks(sign.query)) return false;
  try {
    shows(sign);
    return true;
  } catch (const lambert::Error& e) {
    const bool unknown_command = lambert::contains(e.what(), " -11") || lambert::contains(e.what(), " -10");
    if (e.status() != LAMBERT_TIMEOUT && !(e.status() == LAMBERT_FAULT && unknown_command)) throw;
    settings_.host().info(e.what());
    settings_.host().warn(
        fmt::format("it does not answer '{}', so a restart would go unnoticed", sign.query));
    return false;
  }
}

void Instrument::tend() {
  if (!opened_) return;
  if (watches_restart_ && restart_ && shows(*restart_))
    throw lambert::fault("the instrument has restarted, and has lost its settings; check its power");
  if (const auto fault = watches_holds_ ? unmet(holds_) : std::nullopt) throw lambert::fault(*fault);
}

void Instrument::close() {
  opened_ = false;
  dialogue_.tell(finish_);
}

void Instrument::interrupt() {
  if (opened_ && !dialogue_.in_doubt()) return;
  if (settings_.has("clear")) dialogue_.connection().clear(settings_.text("clear"));
  const Lines& words = greeting();
  if (!opened_ && !words.empty() && !dialogue_.connection().replay_lacks(words[0])) dialogue_.blurt(words);
}

void Instrument::make_safe(std::vector<Lines> batches) {
  batches.push_back(safe_);
  std::erase(batches, Lines());
  if (batches.empty()) return;
  const auto blurt_all = [&] {
    for (const Lines& commands : batches) dialogue_.blurt(commands);
  };
  // Getting back in step takes time, so if that is needed the commands go out before it, and again after.
  const bool hurried =
      !opened_ || (dialogue_.in_doubt() && (dialogue_.awaits_replies() || batches.size() > 1));
  interrupt();
  if (hurried) blurt_all();
  if (!opened_) return;
  try {
    for (const Lines& commands : batches) dialogue_.order(commands);
  } catch (const lambert::Error&) {
    if (!hurried && (dialogue_.awaits_replies() || batches.size() > 1)) blurt_all();
    throw;
  }
}

lambert::Reading Instrument::ask(const Query& query, const Values& values) {
  lambert::Reading reading;
  dialogue_.insist([&] { reading = ask_once(query, values); },
                   query.time_s > 0
                       ? fmt::format(". If it needs more than {:.3g} s to answer, raise 'time'", query.time_s)
                       : ". If it takes long to answer, give 'time'");
  return reading;
}

// A latched sign is lost with its reply, so it is never asked for again without the number.
lambert::Reading Instrument::ask_once(const Query& query, const Values& values) {
  std::map<std::string, std::string> replies;
  const auto ask_for = [&](const std::string& line) {
    if (replies.contains(line)) return;
    const auto sound = [&](std::string_view reply) {
      return (!line.empty() || query.pattern.number_in(reply)) &&
             std::ranges::all_of(query.checks,
                                 [&](const Check& c) { return c.query != line || c.understands(reply); });
    };
    replies[line] = dialogue_.ask(filled(line.empty() ? query.query : line, values), sound,
                                  line.empty() ? 2 * query.time_s : 0);
  };
  for (const Check& check : query.checks) {
    if (check.latched) ask_for(check.query);
  }
  replies.clear();
  ask_for("");
  const double number = query.pattern.number_in(replies[""]).value_or(lambert::kNaN);
  bool valid = std::abs(number) < query.overload;
  for (const Check& check : query.checks) {
    ask_for(check.query);
    if (!check.fails(replies[check.query])) continue;
    if (!check.fault.empty())
      throw lambert::fault(
          fmt::format("{} (it says '{}')", check.fault, lambert::printable(replies[check.query])));
    valid = false;
  }
  return valid ? number * query.scale + query.offset : lambert::Reading::overload();
}

std::optional<std::string> Instrument::unmet(const std::vector<Requirement>& requirements) {
  for (const Requirement& required : requirements) {
    const std::string reply = dialogue_.ask_insistently(
        required.query, [&](std::string_view text) { return required.understands(text); });
    if (!required.is_met_by(reply))
      return fmt::format("{} ('{}' gives '{}')", required.fault, required.query, lambert::printable(reply));
  }
  return std::nullopt;
}

void Instrument::await(const std::vector<Requirement>& requirements, double patience_s) {
  constexpr double kPoll_s = 0.05;
  const lambert::Host host = settings_.host();
  const double end_s = host.now_s() + patience_s;
  while (const auto fault = unmet(requirements)) {
    if (host.now_s() > end_s) throw lambert::fault(*fault);
    host.sleep(kPoll_s);
  }
}

lambert::ActionList Instrument::actions() const {
  lambert::ActionList list;
  for (const auto& [name, action] : actions_) list.emplace_back(name, action.help);
  return list;
}

void Instrument::perform(const std::string& name) {
  const Action& action = actions_.at(name);
  const lambert::Host host = settings_.host();
  const double end_s = host.now_s() + action.time_s;
  dialogue_.order(action.commands, 2 * action.time_s);
  host.sleep(end_s - host.now_s());
  constexpr double kPatience_s = 10;
  await(action.until, kPatience_s + 2 * action.time_s);
}

}  // namespace textual
