// One limit, and the value that comes closest to failing it.
#pragma once

#include <string>

#include <lambert/description.hpp>

struct Finding {
  std::string limit;
  double value = lambert::kNaN, expanded = lambert::kNaN;
  double room = lambert::kInfinity,
         guard = 0;       // how far the value is inside the limit, and how far it must be
  std::string undecided;  // why it cannot be judged
  std::string where, unit = "%";

  // `factor` times the expanded uncertainty is added to the fixed guard band.
  static Finding of(double value, double u, double room, double fixed_guard, double factor) {
    Finding finding{"", value, 2 * u, room,
                    fixed_guard + (factor > 0 && !std::isnan(u) ? factor * 2 * u : 0)};
    if (factor > 0 && std::isnan(u)) finding.undecided = "its uncertainty is unknown";
    return finding;
  }

  double margin() const { return room - guard * (1 - 1e-9); }
  std::string verdict() const {
    if (room < 0) return "fail";
    if (!undecided.empty()) return "fail: " + undecided;
    return margin() >= 0 ? "pass" : "fail: in the guard band";
  }
  bool passed() const { return room >= 0 && undecided.empty() && margin() >= 0; }
  bool worse_than(const Finding& other) const {
    return std::tuple(room >= 0, passed(), margin()) <
           std::tuple(other.room >= 0, other.passed(), other.margin());
  }
};
