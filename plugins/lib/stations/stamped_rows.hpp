#pragma once

#include "stations/series.hpp"

namespace stations {

// Reads a delimited file whose stamp is in one column, or whose date and time are in two.
void read_stamped_rows(const std::string& path, const lambert::Layout& layout,
                       const std::vector<std::uint32_t>& time_columns, std::string date_order,
                       const lambert::Host& host, Series& series);

}  // namespace stations
