// How a run is getting on: for the terminal, and for the console.
#pragma once

#include "engine/estimate.hpp"
#include "runtime/terminal.hpp"
#include "store/readings.hpp"

namespace lambert::core {

class Status {
 public:
  Status(Estimate whole, const Estimate& done, const Bench& bench, Services& services, fs::path live_file);

  // Cheap unless something is due. `now` brings the console's file up to date whatever the time.
  void publish(const Row& row, bool now);

  std::string activity;
  std::map<std::string, bool> lights;
  std::span<const PlanSpectrometer> spectrometers;
  double countdown_to_s = kNaN;

 private:
  double fraction() const;
  double left_s() const;
  void write_live(const Row& row) const;

  Estimate whole_;
  const Estimate& done_;
  const Bench& bench_;
  Services& services_;
  fs::path live_file_;
  terminal::Progress progress_;
  double next_live_s_;
};

}  // namespace lambert::core
