#include "engine/catch_up.hpp"

namespace lambert::core {

CatchUp::CatchUp(const Plan& plan, Runner& runner, const fs::path& readings, std::uint64_t stored_points)
    : plan_(plan),
      runner_(runner),
      stored_(readings, columns_of(plan)),
      left_(stored_points),
      referenced_(stored_points == 0) {}

template <class What>
void CatchUp::once(const What& what) {
  if (!met_.insert(&what).second && left_ > 0) return;
  restore();
  runner_.visit(what);
}

void CatchUp::restore(std::span<const Target> about_to_move) {
  for (const Switch& change : std::exchange(lights_, {})) runner_.visit(change);
  for (const Target& target : about_to_move) axes_.erase(target.axis);
  for (const auto& [axis, position] : std::exchange(axes_, {})) runner_.visit(Target{axis, position});
}

void CatchUp::visit(const Switch& change) {
  std::erase_if(lights_, [&](const Switch& earlier) { return earlier.light == change.light; });
  lights_.push_back(change);
  if (left_ == 0) restore();
}

void CatchUp::visit(const Target& target) {
  axes_[target.axis] = target.position;
  if (left_ == 0) restore();
}

double CatchUp::measure(const Point& point) {
  const Measurement& m = point.measurement;
  if (left_ == 0) {
    restore(point.targets);
    if (!std::exchange(referenced_, true) && !point.reference.empty() && !point.is_reference) {
      runner_.measure({m, kReferenceTag, point.reference, 0, point.pass, point.reference, true});
    }
    return runner_.measure(point);
  }
  --left_;
  checkpoint();
  for (const Target& target : point.targets) axes_[target.axis] = target.position;
  if (point.tag == kDarkTag && met_.insert(&m).second) {
    restore(point.targets);
    runner_.measure({m, point.tag, point.targets, 0, point.pass});
  }
  runner_.skip(point);
  return stored_.next(point.step, point.tag, plan_.sensors[m.sensors[0]].first_quantity);
}

}  // namespace lambert::core
