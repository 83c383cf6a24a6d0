// What all the instances of one run share: its time, its operator, and the ways of waiting for either.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "runtime/clock.hpp"
#include "runtime/operator.hpp"

namespace lambert::core {

class Instance;

// Looks after the bench whenever a run waits. A wait may begin inside a device, as when a lamp warms up or
// a manual axis asks to be turned. That device is then in mid-call, and is passed as `busy`; else it is null.
class Caretaker {
 public:
  // About twice a second while time passes.
  virtual void during_wait(const Instance* busy) = 0;
  // Several times a second while a device other than a light waits, if the caretaker has asked for that. A
  // device that waits for no time at all is only looking up from an exchange that is still going on.
  virtual void during_sleep(const Instance& busy, bool mid_exchange) = 0;
  virtual bool minds_sleeps() const = 0;
  // Many times a second during a prompt or a pause, with the console's orders since the last time.
  virtual void during_prompt(const Instance* busy, const Operator::Orders& orders) = 0;

 protected:
  ~Caretaker() = default;
};

class Services {
 public:
  // Each of these waits, and lets the caretaker work meanwhile if there is one.
  void wait(double seconds, const Instance* busy = nullptr);
  void sleep(double seconds, const Instance& busy);
  void ask(const std::string& request, const Instance* busy = nullptr);
  void honour_pause();

  // While one exists, the services have this caretaker.
  class InCareOf {
   public:
    InCareOf(Caretaker& caretaker, Services& services) : services_(services) {
      services_.caretaker_ = &caretaker;
    }
    InCareOf(const InCareOf&) = delete;
    InCareOf& operator=(const InCareOf&) = delete;
    ~InCareOf() { services_.caretaker_ = nullptr; }

   private:
    Services& services_;
  };

  Clock clock;
  Operator person;
  // Told how far the reading of a long file has come, from 0 to 1.
  std::function<void(double)> on_progress = [](double) {};
  // The first release read each sensor's samples in one go, so a recording says if its sensors took turns.
  struct {
    bool taken = false;                // in this run
    std::optional<bool> in_recording;  // if one is replayed
  } turns;

 private:
  Operator::Meanwhile care_during_prompt(const Instance* busy) const;

  Caretaker* caretaker_ = nullptr;
};

}  // namespace lambert::core
