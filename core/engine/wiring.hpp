#pragma once

#include "engine/bench.hpp"

namespace lambert::core {

// Resolves the devices' references to each other, and makes them in an order where each follows those it
// names.
std::vector<std::unique_ptr<BenchDevice>> wire_devices(std::vector<Entry> entries, Services& services,
                                                       Medium& medium, Problems& problems);

}  // namespace lambert::core
