// Telling which columns of an angular-response table hold the measured values.
#pragma once

#include <optional>

#include "angles.hpp"

struct ValueColumn {
  const lambert::Column* column;
  std::string channel;  // no two columns have the same channel and azimuth
  double wavelength_nm = lambert::kNaN;
  std::optional<double> azimuth_deg;
};

struct ColumnChoice {
  std::vector<ValueColumn> values;
  const lambert::Column* dark = nullptr;
  const lambert::Column* monitor = nullptr;
  const lambert::Column* uncertainty = nullptr;
  ColumnList unused;
};

// The columns that could hold angles or values.
ColumnList numeric_columns(const lambert::Table& table, const Context& context);

// Throws if it is in doubt.
ColumnChoice choose_columns(const lambert::Table& table, ColumnList candidates, const Angles& angles,
                            const Context& context);
