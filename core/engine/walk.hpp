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
};

// Without measured values, an adaptive sweep is walked whole.
void walk(const Plan& plan, Visitor& visitor);

}  // namespace lambert::core
