// The columns that tell which curve a row belongs to, in a table that lists several one after another.
#pragma once

#include "context.hpp"

// An item for each row.
struct Keys {
  std::vector<std::string> channels;
  std::vector<double> wavelengths_nm;  // NaN if the table gives none
  std::vector<double> azimuths_deg;    // 0 if the table gives none, and NaN for an empty cell
  ColumnList columns;                  // those that give them
};

// Takes such columns out of `candidates`.
Keys take_keys(const lambert::Table& table, ColumnList& candidates, const Context& context);
