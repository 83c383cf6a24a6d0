// Resuming: goes through the points that are already measured, and rebuilds the state they were taken in.
#pragma once

#include <set>

#include "engine/runner.hpp"

namespace lambert::core {

// Until the stored points run out: each action, prompt, wait and dark reading is done once more, the first
// time it is met; lights and axes are set only when something needs them. Then a new reference is taken,
// and the runner carries on.
class CatchUp final : public Visitor {
 public:
  CatchUp(const Plan& plan, Runner& runner, const fs::path& readings, std::uint64_t stored_points);

  void visit(const Act& act) override { once(act); }
  void visit(const Prompt& prompt) override { once(prompt); }
  void visit(const Wait& wait) override { once(wait); }
  void visit(const Switch& change) override;
  void visit(const Target& target) override;
  double measure(const Point& point) override;

 private:
  template <class What>
  void once(const What& what);
  void restore(std::span<const Target> about_to_move = {});

  const Plan& plan_;
  Runner& runner_;
  StoredPoints stored_;
  std::uint64_t left_;
  bool referenced_;
  std::set<const void*> met_;
  std::vector<Switch> lights_;
  std::map<std::size_t, double> axes_;
};

}  // namespace lambert::core
