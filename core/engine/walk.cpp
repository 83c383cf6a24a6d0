#include "engine/walk.hpp"

#include <set>

namespace lambert::core {
namespace {

// What lasts from one step to the next.
struct Trail {
  Visitor& visitor;
  std::uint64_t passes = 0, darks = 0;
  std::uint64_t outer_pass = 0;  // of the sweep whose steps these are
  std::set<const Instance*> lit;
  std::map<std::size_t, double> dark_signal;  // by sensor
};

void walk_steps(const std::vector<Step>& steps, Trail& trail);

void switch_light(const Switch& change, Trail& trail) {
  trail.lit.erase(change.light);
  if (change.on) trail.lit.insert(change.light);
  trail.visitor.visit(change);
}

// The points of one pass or one time series, with their own darks among them.
class Stretch {
 public:
  Stretch(const Measurement& measurement, Trail& trail) : measurement_(measurement), trail_(trail) {
    if (!measurement.dark) return;
    ++trail.darks;
    since_dark_ = measurement.dark->every;
    if (!trail.lit.contains(measurement.dark->light)) switch_light({measurement.dark->light, true}, trail);
  }

  double measure(Point point) {
    point.darks = trail_.darks;
    if (const std::optional<OwnDarks>& dark = measurement_.dark) {
      if (since_dark_ == dark->every) {
        take(point.own_dark());
        since_dark_ = 0;
      }
      if (!point.is_reference || dark->every == 1) ++since_dark_;
    }
    return take(point);
  }

  // Points that share their darks lie between two.
  void close(std::uint32_t step, std::uint64_t pass) {
    if (!measurement_.dark || measurement_.dark->every == 1) return;
    take(Point{.measurement = measurement_, .step = step, .pass = pass, .darks = trail_.darks}.own_dark(
        Point::Shut::at_end));
  }

 private:
  double take(const Point& point) {
    const double value = trail_.visitor.measure(point);
    const bool swept_dark = point.shut == Point::Shut::no && !point.targets.empty();
    if (point.tag == kDarkTag && !swept_dark && std::isfinite(value))
      trail_.dark_signal[measurement_.sensors[0]] = value;
    return value;
  }

  const Measurement& measurement_;
  Trail& trail_;
  std::uint64_t since_dark_ = 0;
};

class SweepWalk {
 public:
  SweepWalk(const Sweep& sweep, std::uint32_t step, Trail& trail)
      : sweep_(sweep), step_(step), trail_(trail) {
    for (const auto& swept : sweep.axes) targets_.push_back({swept.axis, 0});
    for_each_step(sweep.steps, [&](const Step& inner) {
      takes_darks_ = takes_darks_ || (inner.measurement() != nullptr && inner.measurement()->tag == kDarkTag);
    });
  }

  void walk() {
    for (std::uint64_t i = 0; i < sweep_.repeat; ++i) nest(0);
  }

 private:
  void nest(std::size_t depth) {
    const Positions& positions = sweep_.axes[depth].positions;
    if (depth + 1 < sweep_.axes.size()) {
      for (std::uint64_t i = 0; i < positions.size(); ++i) {
        targets_[depth].position = positions[i];
        nest(depth + 1);
      }
      return;
    }
    for (int direction = 0; direction < (sweep_.both_directions && !sweep_.scan ? 2 : 1); ++direction) {
      begin_pass();
      if (sweep_.refiner) {
        refine(positions);
      } else if (sweep_.scan) {
        point(positions[0]);
      } else {
        for (std::uint64_t i = 0; i < positions.size(); ++i)
          go_to(positions[direction == 0 ? i : positions.size() - 1 - i]);
      }
      return_to_reference();
      stretch_->close(step_, pass_);
    }
  }

  void begin_pass() {
    pass_ = ++trail_.passes;
    stretch_.emplace(sweep_.measurement, trail_);
    since_reference_ = 0;
    reference_.clear();
    if (sweep_.reference.empty()) return;
    targets_.back().position = sweep_.axes.back().positions[0];
    reference_ = targets_;
    for (const Target& fixed : sweep_.reference)
      std::ranges::find(reference_, fixed.axis, &Target::axis)->position = fixed.position;
    return_to_reference();
  }

  void return_to_reference() {
    since_reference_ = 0;
    if (reference_.empty() || just_referenced_ == reference_) return;
    reference_signal_ = above_dark(
        stretch_->measure({sweep_.measurement, kReferenceTag, reference_, step_, pass_, reference_, true}));
    just_referenced_ = reference_;
  }

  void go_to(double position) {
    if (sweep_.steps.empty()) {
      point(position);
      return;
    }
    targets_.back().position = position;
    trail_.visitor.turn_to(sweep_, std::exchange(first_position_, false));
    // A dark at one temperature, say, tells nothing of another.
    if (takes_darks_) ++trail_.darks;
    for (const Target& target : targets_) trail_.visitor.visit(target);
    if (sweep_.measurement.settle.seconds > 0) trail_.visitor.visit(sweep_.measurement.settle);
    const std::uint64_t outer_pass = std::exchange(trail_.outer_pass, pass_);
    walk_steps(sweep_.steps, trail_);
    trail_.outer_pass = outer_pass;
  }

  double point(double position) {
    if (sweep_.reference_every != 0 && since_reference_ == sweep_.reference_every) return_to_reference();
    ++since_reference_;
    just_referenced_.clear();
    targets_.back().position = position;
    Point here{sweep_.measurement, sweep_.measurement.tag, targets_, step_, pass_, reference_};
    here.scan = sweep_.scan ? &*sweep_.scan : nullptr;
    return stretch_->measure(here);
  }

  double above_dark(double value) { return value - trail_.dark_signal[sweep_.measurement.sensors[0]]; }

  void refine(const Positions& positions) {
    std::vector<double> where(positions.size()), signals(positions.size(), kNaN);
    for (std::size_t i = 0; i < where.size(); ++i) where[i] = positions[i];
    const auto call = sweep_.refiner->as<lambert_refiner>(LAMBERT_ROLE_REFINER);
    for (bool first = true;; first = false) {
      std::size_t next = where.size();
      {
        const InPlugin inside(sweep_.refiner->label);
        call(&lambert_refiner::next, where.data(), signals.data(), where.size(), &next);
      }
      if (next >= where.size()) return;
      if (!std::isnan(signals[next]))
        throw std::logic_error(sweep_.refiner->label + " chose the same position twice");
      const double value = above_dark(point(where[next]));
      if (first && std::isnan(value)) {
        for (std::size_t i = 0; i < where.size(); ++i) {
          if (i != next) point(where[i]);
        }
        return;
      }
      // Against the latest reference, so that the lamp's drift is not taken for the shape of the curve.
      const bool referenced = !reference_.empty() && std::isnormal(reference_signal_);
      signals[next] = std::isfinite(value) ? value / (referenced ? reference_signal_ : 1) : kInfinity;
    }
  }

  const Sweep& sweep_;
  std::uint32_t step_;
  Trail& trail_;
  std::optional<Stretch> stretch_;
  std::uint64_t pass_ = 0, since_reference_ = 0;
  std::vector<Target> targets_, reference_, just_referenced_;
  double reference_signal_ = kNaN;
  bool takes_darks_ = false, first_position_ = true;
};

template <class Simple>
void take_step(const Simple& what, std::uint32_t /*step*/, Trail& trail) {
  trail.visitor.visit(what);
}

void take_step(const Switch& change, std::uint32_t /*step*/, Trail& trail) { switch_light(change, trail); }
void take_step(const Sweep& sweep, std::uint32_t step, Trail& trail) { SweepWalk(sweep, step, trail).walk(); }

void take_step(const Repeat& repeat, std::uint32_t /*step*/, Trail& trail) {
  for (std::uint64_t i = 0; i < repeat.times; ++i) walk_steps(repeat.steps, trail);
}

void take_step(const Measurement& measurement, std::uint32_t step, Trail& trail) {
  Stretch stretch(measurement, trail);
  Point point{.measurement = measurement, .tag = measurement.tag, .step = step, .pass = trail.outer_pass};
  for (std::uint64_t i = 0; i < measurement.times; ++i) {
    point.beat = measurement.every_s > 0 ? i + 1 : 0;
    stretch.measure(point);
  }
  stretch.close(step, point.pass);
}

void walk_steps(const std::vector<Step>& steps, Trail& trail) {
  for (const Step& step : steps)
    std::visit([&](const auto& what) { take_step(what, step.number, trail); }, step.what);
}

}  // namespace

void walk(const Plan& plan, Visitor& visitor) {
  Trail trail{visitor};
  walk_steps(plan.steps, trail);
}

}  // namespace lambert::core
