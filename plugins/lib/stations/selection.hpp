// Which of a file's rows are wanted, and the file's own cells for those who keep them.
#pragma once

#include <lambert/analysis.hpp>

#include "sky/period.hpp"

namespace stations {

class Selection {
 public:
  static void describe(lambert::Parameter& d);
  explicit Selection(const lambert::Settings& settings);

  // Whether anyone asks for the time on the file's own clock.
  bool needs_clock() const { return needs_clock_; }
  bool takes(double clock_s) const {
    return period_.holds(clock_s) &&
           std::ranges::none_of(excluded_, [=](const sky::Period& period) { return period.holds(clock_s); });
  }

 private:
  sky::Period period_;
  std::vector<sky::Period> excluded_;
  bool needs_clock_;
};

// The table "kept", which goes before each batch of rows, with a column for each of the file's.
lambert::Table kept_table(const std::vector<std::string>& names);

template <class Item>
void keep_only(std::vector<Item>& items, const std::vector<bool>& wanted) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (wanted[i]) std::swap(items[count++], items[i]);
  }
  items.resize(count);
}

}  // namespace stations
