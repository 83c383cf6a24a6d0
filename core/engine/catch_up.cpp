#include "engine/catch_up.hpp"

namespace lambert::core {
namespace {

// A setting says where a light or an axis should be; anything else happens, in the state before it.
template <class What>
bool is_setting(const What& what) {
  return std::holds_alternative<Switch>(what) || std::holds_alternative<Target>(what);
}

template <class What>
bool set_the_same(const What& a, const What& b) {
  if (a.index() != b.index()) return false;
  if (const auto* change = std::get_if<Switch>(&a)) return change->light == std::get<Switch>(b).light;
  return std::holds_alternative<Target>(a) && std::get<Target>(a).axis == std::get<Target>(b).axis;
}

// The sensor may have been in the light a moment ago, as it was not when the plan first took its dark.
double time_to_go_dark_s(const Plan& plan) {
  double longest_s = 0;
  for_each_step(plan.steps, [&](const Step& step) {
    if (step.measurement() != nullptr) longest_s = std::max(longest_s, step.measurement()->settle.seconds);
  });
  return 3 * longest_s;
}

}  // namespace

CatchUp::CatchUp(const Plan& plan, Runner& runner, const fs::path& readings, std::uint64_t stored_points)
    : plan_(plan),
      runner_(runner),
      stored_(readings, columns_of(plan)),
      left_(stored_points),
      needs_extras_(stored_points > 0) {}

void CatchUp::defer(const What& what) {
  constexpr std::uint64_t kMostUndone = 1000;
  if (left_ == 0 && serial_ - first_undone_ > kMostUndone) finish();
  if (caught_up_) return perform(what);
  checkpoint();
  if (!is_setting(what)) forget_done([&](const Deferred& earlier) { return earlier.what == what; });
  append({what, serial_++});
}

// A setting that nothing has needed gives way to the next one of its device.
void CatchUp::append(const Deferred& deferred) {
  for (auto earlier = deferred_.rbegin(); earlier != deferred_.rend() && is_setting(earlier->what);
       ++earlier) {
    if (!set_the_same(earlier->what, deferred.what) || !was_done(*earlier)) continue;
    deferred_.erase(std::next(earlier).base());
    break;
  }
  deferred_.push_back(deferred);
}

template <class Predicate>
void CatchUp::forget_done(Predicate superseded) {
  for (const Deferred& deferred : std::exchange(deferred_, {})) {
    if (is_setting(deferred.what) || !was_done(deferred) || !superseded(deferred)) append(deferred);
  }
}

void CatchUp::turn_to(const Sweep& sweep, bool first_position) {
  if (caught_up_) return;
  const std::uint64_t began = std::exchange(position_began_[&sweep], serial_);
  if (!first_position) forget_done([&](const Deferred& earlier) { return earlier.serial >= began; });
}

void CatchUp::finish() {
  caught_up_ = true;
  for (const Deferred& deferred : std::exchange(deferred_, {})) perform(deferred.what);
}

void CatchUp::perform(const What& what) {
  std::visit(
      [&]<class Kind>(const Kind& step) {
        if constexpr (std::is_same_v<Kind, Dark>) {
          runner_.visit(Wait{time_to_go_dark_s(plan_)});
          runner_.measure(
              {.measurement = *step.measurement, .tag = kDarkTag, .pass = step.pass, .darks = step.darks});
        } else if constexpr (std::is_pointer_v<Kind>) {
          runner_.visit(*step);
        } else {
          runner_.visit(step);
        }
      },
      what);
}

double CatchUp::measure(const Point& point) {
  if (left_ > 0) return skip(point);
  if (!caught_up_) {
    for (const Target& target : point.targets) defer(target);
    finish();
  }
  if (std::exchange(needs_extras_, false)) take_extras(point);
  return runner_.measure(point);
}

// What the first point of a sitting needs, and would have shared with points of the last one.
void CatchUp::take_extras(const Point& point) {
  const std::optional<OwnDarks>& dark = point.measurement.dark;
  Point extra = point;
  extra.step = 0;
  bool has_dark = !dark;
  if (!point.reference.empty() && !point.is_reference) {
    const Point reference{point.measurement, kReferenceTag, point.reference, 0, point.pass,
                          point.reference,   true,          point.darks};
    if (dark) runner_.measure(reference.own_dark());
    runner_.measure(reference);
    has_dark = !dark || dark->every > 1;
  }
  if (!has_dark && point.shut == Point::Shut::no) runner_.measure(extra.own_dark());
}

double CatchUp::skip(const Point& point) {
  const Measurement& m = point.measurement;
  checkpoint();
  for (const Target& target : point.targets) defer(target);
  if (m.tag == kDarkTag) defer(Dark{&m, point.pass, point.darks});
  runner_.skip(point);
  if (--left_ == 0) first_undone_ = serial_;
  return stored_.next(point.step, point.tag, plan_.sensors[m.sensors[0]].first_quantity);
}

}  // namespace lambert::core
