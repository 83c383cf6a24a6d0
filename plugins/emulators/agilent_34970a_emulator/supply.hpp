// A constant-current supply in the manner of an N5770A, with a 1000 W lamp on its output.
#pragma once

#include "instrument.hpp"
#include "simulation/world.hpp"

namespace emulator {

class Supply final : public Instrument {
 public:
  // With `needs_remote` it takes nothing before SYST:REM, as the E3630 family on RS-232; an N5770A does not
  // know that command.
  Supply(simulation::World& world, bool needs_remote);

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
