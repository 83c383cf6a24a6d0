#pragma once

#include <algorithm>
#include <cmath>

namespace simulation {

// An MD22 channel and its geared DC motor: a dead band, friction and inertia.
struct Drive {
  static constexpr double kDeadBand_V = 0.07;

  double top_speed;  // in the unit of `position`, a second
  double position = 0, speed = 0, command_V = 2.5;
  double friction = 0.02, lag_s = 0.03;  // the first as an effort

  double effort() const {
    const double offset_V = std::clamp(command_V, 0.0, 5.0) - 2.5;
    return std::copysign(std::max(0.0, std::abs(offset_V) - kDeadBand_V) / (2.5 - kDeadBand_V), offset_V);
  }

  // `cut` says that a limit switch keeps the current from the motor.
  bool at_rest(bool cut) const { return speed == 0 && (cut || std::abs(effort()) <= friction); }

  void step(double dt_s, bool cut) {
    if (at_rest(cut)) return;
    const double push = cut ? 0 : effort(), heading = speed != 0 ? speed : push;
    const double goal = top_speed * (push - std::copysign(friction, heading)) / (1 - friction);
    const double next = goal + (speed - goal) * std::exp(-dt_s / lag_s);
    const double before = speed;
    speed = next * heading < 0 ? 0 : next;  // friction stops a motor; it does not reverse it
    position += (before + speed) / 2 * dt_s;
  }
};

}  // namespace simulation
