// Follows a walk, and says of each point which others it goes with.
#pragma once

#include "engine/walk.hpp"
#include "store/row_links.hpp"

namespace lambert::core {

class Ledger {
 public:
  // A sitting starts every group anew.
  Ledger(const Plan& plan, std::uint64_t first_row) : plan_(plan), row_(first_row) {}

  void note(const Act& act);
  void note(const Prompt& /*prompt*/) { touched_ = switched_ = true; }
  void note(const Switch& /*change*/) { switched_ = true; }
  void note(const Target& /*target*/) { reference_place_.clear(); }
  RowLinks enter(const Point& point);
  // After a point that took many rows.
  void skip_to(std::uint64_t row) { row_ = row; }

 private:
  const Plan& plan_;
  std::uint64_t row_, series_ = 0, darks_ = 0;
  RowLinks links_;
  bool touched_ = true, switched_ = true, sensor_changed_ = true;
  std::vector<Target> reference_place_;
};

}  // namespace lambert::core
