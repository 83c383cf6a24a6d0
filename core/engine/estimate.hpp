// How many points a plan has and how long it takes, from the devices' own estimates.
#pragma once

#include "engine/walk.hpp"

namespace lambert::core {

class Estimate final : public Visitor {
 public:
  explicit Estimate(const Plan& plan) : plan_(plan), positions_(plan.axes.size(), kNaN) {}
  static Estimate of_whole(const Plan& plan);

  void visit(const Act& act) override;
  void visit(const Prompt& /*prompt*/) override {}
  void visit(const Wait& wait) override { duration_s += wait.seconds; }
  void visit(const Switch& change) override;
  void visit(const Target& target) override;
  double measure(const Point& point) override;

  std::uint64_t points = 0;
  double duration_s = 0;
  bool adaptive = false;  // the figures are then upper bounds

 private:
  double time_to_read_s(const PlanSensor& sensor, std::uint32_t samples) const;

  const Plan& plan_;
  std::vector<double> positions_;
  std::map<Instance*, bool> lights_;
  const Measurement* timed_ = nullptr;
  double reading_s_ = 0;
};

double read_time_s(const PlanSensor& sensor, std::uint32_t samples);

}  // namespace lambert::core
