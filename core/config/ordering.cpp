#include "config/ordering.hpp"

#include <algorithm>
#include <functional>

namespace lambert::core {

std::vector<std::size_t> dependency_order(const std::vector<Dependent>& items, Problems& problems) {
  std::vector<std::size_t> order, path;
  std::vector<bool> done(items.size());
  const std::function<void(std::size_t)> visit = [&](std::size_t index) {
    if (done[index]) return;
    if (auto step = std::ranges::find(path, index); step != path.end()) {
      std::string cycle;
      for (; step != path.end(); ++step) cycle += items[*step].name + " -> ";
      return problems.add(items[index].place,
                          "a cycle: " + cycle + items[index].name + "; none of them can come first");
    }
    path.push_back(index);
    for (const std::size_t needed : items[index].needs) visit(needed);
    path.pop_back();
    done[index] = true;
    order.push_back(index);
  };
  for (std::size_t index = 0; index < items.size(); ++index) visit(index);
  return order;
}

}  // namespace lambert::core
