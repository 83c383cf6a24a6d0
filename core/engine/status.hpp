// How a run is getting on: for the terminal, and for the console.
#pragma once

#include "engine/estimate.hpp"
#include "engine/live_file.hpp"
#include "engine/probe.hpp"
#include "runtime/terminal.hpp"

namespace lambert::core {

class Status {
 public:
  Status(Estimate whole, const Estimate& done, const Bench& bench, Services& services,
         const ProbedReadings& probed, LiveFile& live);

  // Cheap unless something is due. `now` brings the console's file up to date whatever the time.
  void publish(bool now);
  // Nothing is published during a move, so before a long one all is brought up to date.
  void expect_motion(double duration_s) const;

  std::string activity;
  std::map<std::string, bool> lights;
  std::span<const PlanSpectrometer> spectrometers;
  double countdown_to_s = kNaN;

 private:
  double fraction() const;
  double left_s() const;
  void write_live() const;

  Estimate whole_;
  const Estimate& done_;
  const Bench& bench_;
  Services& services_;
  const ProbedReadings& probed_;
  LiveFile& live_;
  terminal::Progress progress_;
  double next_live_s_;
};

}  // namespace lambert::core
