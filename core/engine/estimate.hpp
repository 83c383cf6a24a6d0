// How many points a plan has and how long it takes, from the devices' own estimates.
#pragma once

#include "engine/walk.hpp"

namespace lambert::core {

class Estimate final : public Visitor {
 public:
  explicit Estimate(const Plan& plan);
  static Estimate of_whole(const Plan& plan);

  void visit(const Act& act) override;
  void visit(const Prompt& /*prompt*/) override {}
  void visit(const Wait& wait) override;
  void visit(const Switch& change) override;
  void visit(const Target& target) override;
  double measure(const Point& point) override;

  std::uint64_t points = 0;
  double duration_s = 0;
  bool adaptive = false;    // the figures are then upper bounds
  bool open_ended = false;  // it waits for something to be stable, and may take any time longer

 private:
  const Plan& plan_;
  std::vector<double> positions_;
  std::map<Instance*, bool> lights_;
  const Measurement* timed_ = nullptr;
  double reading_s_ = 0, dark_s_ = 0, look_s_ = 0, beat_s_ = 0;
  bool after_dark_ = false;
};

double read_time_s(const PlanSensor& sensor, std::uint32_t samples);
double switch_time_s(const Switch& change);
// From switching the light off until it has settled again; 0 for a measurement without darks of its own.
double own_dark_time_s(const Measurement& measurement, double sampling_s);

}  // namespace lambert::core
