#include "metrology/interpolation.hpp"

#include <optional>

namespace metrology {

Bend bend_of(std::span<const double> nodes, const std::function<double(std::size_t)>& value,
             std::size_t interval) {
  using Index = std::optional<std::size_t>;
  const double least = (nodes[interval + 1] - nodes[interval]) / 3;
  const auto before = [&](Index i) -> Index {
    if (!i || nodes.front() > nodes[*i] - least) return std::nullopt;
    return std::ranges::upper_bound(nodes.first(*i), nodes[*i] - least) - nodes.begin() - 1;
  };
  const auto after = [&](Index i) -> Index {
    if (!i || nodes.back() < nodes[*i] + least) return std::nullopt;
    return std::ranges::lower_bound(nodes, nodes[*i] + least) - nodes.begin();
  };
  const auto slope = [&](std::size_t a, std::size_t b) {
    return (value(b) - value(a)) / (nodes[b] - nodes[a]);
  };
  const auto curvature = [&](Index a, Index b, Index c) {
    return a && b && c ? 2 * (slope(*b, *c) - slope(*a, *b)) / (nodes[*c] - nodes[*a]) : std::nan("");
  };

  const Index first = interval, second = interval + 1, earlier = before(first), later = after(second);
  const double left = curvature(earlier, first, second),
               far_left = curvature(before(earlier), earlier, first);
  const double right = curvature(first, second, later), far_right = curvature(second, later, after(later));
  if (std::isnan(left) && std::isnan(right)) return {};
  if (std::isnan(left) || std::isnan(right)) {
    const double near = std::isnan(left) ? right : left, far = std::isnan(left) ? far_right : far_left;
    return {near, std::abs(std::isnan(far) ? near : near - far), true};
  }
  // A kink in the middle bends both ends alike, and shows only against the nodes further out.
  const double kink =
      ((std::isnan(far_left) ? 0 : left - far_left) + (std::isnan(far_right) ? 0 : right - far_right)) / 2;
  return {(left + right) / 2, root_sum_square((left - right) / 4, kink), true};
}

}  // namespace metrology
