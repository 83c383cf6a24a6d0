// Going through a plan one point at a time. Checking, running and resuming differ only in their visitor.
#pragma once

#include <span>

#include "engine/plan.hpp"

namespace lambert::core {

inline constexpr std::string_view kDarkTag = "dark", kReferenceTag = "reference";

struct Point {
  const Measurement& measurement;
  std::string_view tag;
  std::span<const Target> targets;
  std::uint32_t step = 0;             // 0 for a point that is not in the plan
  std::uint64_t pass = 0;             // of the innermost axis, from 1 through the whole run; 0 outside sweeps
  std::span<const Target> reference;  // where this pass returns to
  bool is_reference = false;
  std::uint64_t darks = 0;  // changes when the darks so far no longer apply
  std::uint64_t beat = 0;   // its number in a time series, from 1; else 0

  // One of the measurement's own darks, for which its light is turned off, and then on again.
  enum class Shut { no, before_point, at_end } shut = Shut::no;
  const Scan* scan = nullptr;  // from the targets; a whole scan counts as one point

  // Such a dark belongs to a time and not to a position, so its row is of no pass.
  std::uint64_t stored_pass() const { return shut == Shut::no ? pass : 0; }
  // That dark, for this point.
  Point own_dark(Shut when = Shut::before_point) const {
    return {measurement, kDarkTag, targets, step, pass, reference, false, darks, 0, when};
  }
};

class Visitor {
 public:
  virtual ~Visitor() = default;
  virtual void visit(const Act& act) = 0;
  virtual void visit(const Prompt& prompt) = 0;
  virtual void visit(const Wait& wait) = 0;
  virtual void visit(const Switch& change) = 0;
  virtual void visit(const Target& target) = 0;
  // Returns the first sensor's mean: infinite if it overloaded, and NaN if nothing was really measured.
  virtual double measure(const Point& point) = 0;
  // A sweep with steps of its own is about to go to a position, and do them there.
  virtual void turn_to(const Sweep& /*sweep*/, bool /*first_position*/) {}
};

// Without measured values, an adaptive sweep is walked whole.
void walk(const Plan& plan, Visitor& visitor);

}  // namespace lambert::core
