// Keeps watch over a plan's limits.
#pragma once

#include "engine/probe.hpp"

namespace lambert::core {

// Each look throws a fault if a reading is beyond its limit, or cannot be had.
class Lookout {
 public:
  Lookout(const Plan& plan, const Bench& bench, Clock& clock) : plan_(plan), bench_(bench), clock_(clock) {}

  // Once the bench is open.
  void begin();
  // `busy` is a device that is in mid-call, if any. Sensors that cannot be read without it are left out.
  void look(const Instance* busy = nullptr, bool mid_exchange = false);
  void look_if_due(const Instance* busy = nullptr, bool mid_exchange = false);
  // Holds a point's own readings to the limits.
  void judge(const PlanSensor& sensor, std::size_t quantity, double value);
  // A fault that was thrown into a driver may come out reworded, or not at all.
  void raise_again() const;

  // A look that would last until this time is put off.
  double keep_clear_s = kInfinity;

  ProbedReadings seen;

 private:
  bool can_read(const Limit& limit, const Instance* busy, bool mid_exchange) const;
  double reading_of(const Limit& limit);
  void judge(const Limit& limit, double value);
  [[noreturn]] void raise(const std::string& why);

  const Plan& plan_;
  const Bench& bench_;
  Clock& clock_;
  bool armed_ = false, incomplete_ = false;
  double due_s_ = 0, took_s_ = 0;
  std::string alarm_;
};

}  // namespace lambert::core
