// A constant-current supply in the manner of an N5770A, with a 1000 W lamp on its output.
#pragma once

#include "instrument.hpp"
#include "simulation/world.hpp"

namespace emulator {

class Supply final : public Instrument {
 public:
  explicit Supply(simulation::World& world);

  void advance_to(double time_s) override;
  double current_A() const;

 private:
  void reset() override;
  double voltage_V() const;

  simulation::World& world_;
  double set_A_ = 0, set_V_ = 0, protection_V_ = 165;
  bool on_ = false, trips_ = false;
};

}  // namespace emulator
