#include "engine/walk.hpp"

namespace lambert::core {
namespace {

class Walker {
 public:
  explicit Walker(Visitor& visitor) : visitor_(visitor) {}

  void walk(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      step_ = step.number;
      std::visit([this](const auto& what) { take(what); }, step.what);
    }
  }

 private:
  template <class Simple>
  void take(const Simple& what) {
    visitor_.visit(what);
  }

  void take(const Repeat& repeat) {
    for (std::uint64_t i = 0; i < repeat.times; ++i) walk(repeat.steps);
  }

  void take(const Measurement& measurement) {
    const double value = visitor_.measure({measurement, measurement.tag, {}, step_});
    if (measurement.tag == kDarkTag && std::isfinite(value)) dark_[measurement.sensors[0]] = value;
  }

  void take(const Sweep& sweep) {
    targets_.clear();
    for (const auto& swept : sweep.axes) targets_.push_back({swept.axis, 0});
    just_referenced_.clear();
    for (std::uint64_t i = 0; i < sweep.repeat; ++i) nest(sweep, 0);
  }

  void nest(const Sweep& sweep, std::size_t depth) {
    const Positions& positions = sweep.axes[depth].positions;
    if (depth + 1 < sweep.axes.size()) {
      for (std::uint64_t i = 0; i < positions.size(); ++i) {
        targets_[depth].position = positions[i];
        nest(sweep, depth + 1);
      }
      return;
    }
    for (int direction = 0; direction < (sweep.both_directions ? 2 : 1); ++direction) {
      begin_pass(sweep);
      if (sweep.refiner) {
        refine(sweep, positions);
      } else {
        for (std::uint64_t i = 0; i < positions.size(); ++i)
          point(sweep, positions[direction == 0 ? i : positions.size() - 1 - i]);
      }
      return_to_reference(sweep);
    }
  }

  void begin_pass(const Sweep& sweep) {
    ++pass_;
    since_reference_ = 0;
    reference_.clear();
    if (sweep.reference.empty()) return;
    targets_.back().position = sweep.axes.back().positions[0];
    reference_ = targets_;
    for (const Target& fixed : sweep.reference)
      std::ranges::find(reference_, fixed.axis, &Target::axis)->position = fixed.position;
    return_to_reference(sweep);
  }

  void return_to_reference(const Sweep& sweep) {
    since_reference_ = 0;
    if (reference_.empty() || just_referenced_ == reference_) return;
    reference_signal_ = above_dark(sweep, visitor_.measure({sweep.measurement, kReferenceTag, reference_,
                                                            step_, pass_, reference_, true}));
    just_referenced_ = reference_;
  }

  double point(const Sweep& sweep, double position) {
    if (sweep.reference_every != 0 && since_reference_ == sweep.reference_every) return_to_reference(sweep);
    ++since_reference_;
    just_referenced_.clear();
    targets_.back().position = position;
    return visitor_.measure({sweep.measurement, sweep.measurement.tag, targets_, step_, pass_, reference_});
  }

  double above_dark(const Sweep& sweep, double value) { return value - dark_[sweep.measurement.sensors[0]]; }

  void refine(const Sweep& sweep, const Positions& positions) {
    std::vector<double> where(positions.size()), signals(positions.size(), kNaN);
    for (std::size_t i = 0; i < where.size(); ++i) where[i] = positions[i];
    const auto call = sweep.refiner->as<lambert_refiner>(LAMBERT_ROLE_REFINER);
    for (bool first = true;; first = false) {
      std::size_t next = where.size();
      {
        const InPlugin inside(sweep.refiner->label);
        call(&lambert_refiner::next, where.data(), signals.data(), where.size(), &next);
      }
      if (next >= where.size()) return;
      if (!std::isnan(signals[next]))
        throw std::logic_error(sweep.refiner->label + " chose the same position twice");
      const double value = above_dark(sweep, point(sweep, where[next]));
      if (first && std::isnan(value)) {
        for (std::size_t i = 0; i < where.size(); ++i) {
          if (i != next) point(sweep, where[i]);
        }
        return;
      }
      // Against the latest reference, so that the lamp's drift is not taken for the shape of the curve.
      const bool referenced = !reference_.empty() && std::isnormal(reference_signal_);
      signals[next] = std::isfinite(value) ? value / (referenced ? reference_signal_ : 1) : kInfinity;
    }
  }

  Visitor& visitor_;
  std::uint32_t step_ = 0;
  std::uint64_t pass_ = 0, since_reference_ = 0;
  std::vector<Target> targets_, reference_, just_referenced_;
  std::map<std::size_t, double> dark_;
  double reference_signal_ = kNaN;
};

}  // namespace

void walk(const Plan& plan, Visitor& visitor) { Walker(visitor).walk(plan.steps); }

}  // namespace lambert::core
