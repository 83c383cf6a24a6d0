// Carries a plan out on an open bench.
#pragma once

#include <set>

#include "engine/cadence.hpp"
#include "engine/columns.hpp"
#include "engine/estimate.hpp"
#include "engine/ledger.hpp"
#include "engine/lookout.hpp"
#include "engine/on_target.hpp"
#include "engine/sampling.hpp"
#include "engine/status.hpp"
#include "store/samples.hpp"

namespace lambert::core {

struct RunnerOptions {
  bool skip_prompts = false;
  double first_time_s = 0;  // what the run's clock showed when this sitting began
  std::uint32_t segment = 0;
  LiveFile* live = nullptr;
  fs::path samples_file;
};

class Runner final : public Visitor, public Caretaker {
 public:
  Runner(const Plan& plan, Bench& bench, Services& services, ReadingsWriter& writer,
         const RunnerOptions& options);
  ~Runner() override;

  // Once the bench is open, and once the plan has been walked.
  void start() { lookout_.begin(); }
  void finish();

  void visit(const Act& act) override;
  void visit(const Prompt& prompt) override;
  void visit(const Wait& wait) override;
  void visit(const Switch& change) override;
  void visit(const Target& target) override;
  double measure(const Point& point) override;

  void during_wait(const Instance* busy) override;
  void during_sleep(const Instance& busy, bool mid_exchange) override {
    lookout_.look_if_due(&busy, mid_exchange);
  }
  bool minds_sleeps() const override { return !plan_.limits.empty(); }
  void during_prompt(const Instance* busy, const Operator::Orders& orders) override;

  // Counts a point that an earlier sitting measured.
  void skip(const Point& point) { done_.measure(point); }

 private:
  void begin(const std::string& activity);
  bool move(const Target& target);
  void switch_light(const Switch& change);
  // `level` is the size of the reading in the light, for a band that is relative to it.
  void settle(const Wait& wait, double level = 0);
  void await_stability(const Stability& wanted, double level);
  void await_beat(const Point& point);
  void take_dark(const Point& point);
  void take(const Point& point);
  void judge(std::size_t sensor_index, const Row& row);
  void scan(const Point& point);
  bool scan_to(const Point& point, double end);
  std::vector<Row> sample_each(const Point& point);
  void sample_at_rest(const Point& point);
  void append_sample(const Scan& scan, Row row, double position);
  void read_positions();
  void jog(const std::string& command);
  void publish(bool now = false);
  // Runs one call into a device, which must end in a time that fits its estimate.
  template <class Call>
  void within(double estimate_s, Call call);

  const Plan& plan_;
  Bench& bench_;
  Services& services_;
  ReadingsWriter& writer_;
  RunnerOptions options_;
  Estimate done_;
  Lookout lookout_;
  Status status_;
  std::optional<SamplesWriter> samples_;
  Sampler sampler_;
  Ledger ledger_;
  OnTarget on_target_{plan_, bench_};
  Row row_;
  std::set<std::size_t> overloaded_;
  std::optional<Cadence> cadence_;
  double next_tend_s_ = 0;
  const Stability* settled_lit_ = nullptr;  // what has been waited for since a step last switched a light
  bool after_dark_ = false;
};

}  // namespace lambert::core
