#pragma once

#include <string>
#include <vector>

#include "config/node.hpp"

namespace lambert::core {

struct Dependent {
  std::string name;
  Place place;
  std::vector<std::size_t> needs;
};

// Indices in an order where each item follows those it needs, and is otherwise as written. A cycle goes to
// `problems`, and is broken at the place where it was found.
std::vector<std::size_t> dependency_order(const std::vector<Dependent>& items, Problems& problems);

}  // namespace lambert::core
