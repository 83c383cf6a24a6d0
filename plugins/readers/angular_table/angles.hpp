// Finding a table's angles of incidence.
#pragma once

#include "context.hpp"

struct Angles {
  const lambert::Column* column;
  std::vector<double> incidence_deg;  // NaN for an empty cell
};

// Takes the columns that hold angles out of `candidates`. Throws if it is in doubt.
Angles take_angles(const lambert::Table& table, ColumnList& candidates, const Context& context);
