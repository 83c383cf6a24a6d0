// Resuming: goes through the points that are already measured, and rebuilds the state they were taken in.
#pragma once

#include "engine/runner.hpp"

namespace lambert::core {

// Nothing is done until the first missing point. Then each action, prompt, wait and dark that came before is
// done once more, as it was done last, with lights and axes set only when something needs them. What belongs
// to a position that a sweep has left behind is not. Then a new reference is taken, and the runner carries
// on.
class CatchUp final : public Visitor {
 public:
  CatchUp(const Plan& plan, Runner& runner, const fs::path& readings, std::uint64_t stored_points);

  void visit(const Act& act) override { defer(&act); }
  void visit(const Prompt& prompt) override { defer(&prompt); }
  void visit(const Wait& wait) override { defer(&wait); }
  void visit(const Switch& change) override { defer(change); }
  void visit(const Target& target) override { defer(target); }
  double measure(const Point& point) override;
  void turn_to(const Sweep& sweep, bool first_position) override;
  // For a plan that has no points left.
  void finish();

 private:
  struct Dark {
    const Measurement* measurement;
    std::uint64_t pass, darks;
    bool operator==(const Dark& other) const { return measurement == other.measurement; }
  };
  using What = std::variant<const Act*, const Prompt*, const Wait*, Dark, Switch, Target>;
  struct Deferred {
    What what;
    std::uint64_t serial;
  };

  void defer(const What& what);
  void append(const Deferred& deferred);
  template <class Predicate>
  void forget_done(Predicate superseded);
  bool was_done(const Deferred& deferred) const { return left_ > 0 || deferred.serial < first_undone_; }
  void perform(const What& what);
  void take_extras(const Point& point);
  double skip(const Point& point);

  const Plan& plan_;
  Runner& runner_;
  StoredPoints stored_;
  std::uint64_t left_, serial_ = 0, first_undone_ = 0;
  bool caught_up_ = false, needs_extras_;
  std::vector<Deferred> deferred_;
  std::map<const Sweep*, std::uint64_t> position_began_;
};

}  // namespace lambert::core
