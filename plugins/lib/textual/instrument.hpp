// An instrument that speaks lines of text, as described in YAML. docs/described-drivers.md is the guide.
#pragma once

#include <lambert/device.hpp>

#include "textual/dialogue.hpp"
#include "textual/query.hpp"

namespace textual {

class Instrument {
 public:
  // `must_be_safe` makes the key `safe` required.
  static void describe(lambert::Description& d, bool must_be_safe);
  explicit Instrument(const lambert::Settings& s);

  const Values& values() const { return values_; }
  Dialogue& dialogue() { return dialogue_; }

  void open();
  // Throws if it has restarted, or lost a setting, since it was opened.
  void tend();
  void close();
  // Sends each batch of commands, and then those of `safe`. It needs no open, and they go out whatever fails.
  void make_safe(std::vector<Lines> batches = {});
  // What must come before any command if the instrument may be busy, or has not been opened.
  void interrupt();

  lambert::Reading ask(const Query& query, const Values& values = {});
  // The fault of the first that is not met; nothing if all are.
  std::optional<std::string> unmet(const std::vector<Requirement>& requirements);
  // Throws that fault unless all come to be met in time.
  void await(const std::vector<Requirement>& requirements, double patience_s);

  lambert::ActionList actions() const;
  bool has_action(const std::string& action) const { return actions_.contains(action); }
  void perform(const std::string& action);
  double action_time_s(const std::string& action) const { return actions_.at(action).time_s; }

 private:
  struct Action {
    Lines commands;
    std::vector<Requirement> until;
    double time_s;
    std::string help;
  };

  const Lines& greeting() const;
  bool shows(const Check& sign);
  // False if it cannot be asked.
  bool clear_sign_of_restart(const Check& sign);
  lambert::Reading ask_once(const Query& query, const Values& values);

  lambert::Settings settings_;
  Values values_;
  Dialogue dialogue_;
  Lines greeting_, serial_greeting_, setup_, safe_, finish_;
  std::vector<Requirement> requirements_, confirmations_, holds_;
  std::optional<Check> restart_;
  std::map<std::string, Action> actions_;
  bool opened_ = false, watches_restart_ = false, watches_holds_ = false;
};

// The life cycle and the actions of a driver that has nothing to add to its instrument's.
class Described : public virtual lambert::Actuator, public lambert::Actions {
 public:
  explicit Described(const lambert::Settings& s) : instrument_(s) {}

  void open() override { instrument_.open(); }
  void tend() override { instrument_.tend(); }
  void close() override { instrument_.close(); }

  lambert::ActionList own_actions() const final { return instrument_.actions(); }
  void perform(const std::string& action) final { instrument_.perform(action); }
  double action_time_s(const std::string& action) const final { return instrument_.action_time_s(action); }

 protected:
  Instrument instrument_;
};

}  // namespace textual
