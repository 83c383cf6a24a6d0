#include "engine/slips.hpp"

#include <fmt/format.h>

#include <set>

#include "engine/walk.hpp"

namespace lambert::core {
namespace {

// Follows the lights through the steps as they are written.
class DarkAudit {
 public:
  void follow(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      if (const auto* change = std::get_if<Switch>(&step.what)) set(change->light->name, change->on);
      if (std::holds_alternative<Prompt>(step.what)) cover_ = Cover::asked_for;
      if (std::holds_alternative<Act>(step.what) || std::holds_alternative<Target>(step.what))
        cover_ = std::max(cover_, Cover::possible);
      if (const Measurement* measurement = step.measurement()) read(*measurement);
      // A second round begins as the first has ended.
      for (int round = 0; round < (depth_ < kDeepestTwice && step.rounds() > 1 ? 2 : 1); ++round) {
        ++depth_;
        if (const std::vector<Step>* inner = step.inner()) follow(*inner);
        --depth_;
      }
    }
  }

  void report(Problems& problems, std::vector<std::string>& warnings) const {
    std::set<const Measurement*> told;
    for (const Dark& dark : darks_) {
      if (needed_.empty() || !std::ranges::includes(dark.on, needed_) || dark.cover == Cover::asked_for ||
          !told.insert(dark.measurement).second)
        continue;
      const std::string text = fmt::format(
          "this dark is taken with the light on: '{}' {} on, as for the lit readings; switch one off first, "
          "as "
          "with 'set: {{{}: off}}', or add a prompt to cover the sensor",
          fmt::join(needed_, "' and '"), needed_.size() > 1 ? "are" : "is", dark.last_on);
      if (dark.cover == Cover::none) {
        problems.add(dark.measurement->place, text);
      } else {
        warnings.push_back(fmt::format("{}: {}", dark.measurement->place.text(), text));
      }
    }
  }

 private:
  static constexpr int kDeepestTwice = 8;
  // Whether something since the last lit reading may have put the sensor in the dark.
  enum class Cover { none, possible, asked_for };
  struct Dark {
    const Measurement* measurement;
    std::set<std::string> on;
    std::string last_on;
    Cover cover;
  };

  void set(const std::string& light, bool on) {
    if (!on) {
      on_.erase(light);
    } else if (on_.insert(light).second) {
      last_on_ = light;
      cover_ = std::min(cover_, Cover::possible);
    }
  }

  void read(const Measurement& measurement) {
    if (measurement.tag == kDarkTag) return darks_.push_back({&measurement, on_, last_on_, cover_});
    if (measurement.dark) set(measurement.dark->light->name, true);
    needed_.insert(on_.begin(), on_.end());
    cover_ = Cover::none;
  }

  std::set<std::string> on_, needed_;
  std::string last_on_;
  Cover cover_ = Cover::none;
  std::vector<Dark> darks_;
  int depth_ = 0;
};

void check_tag(const Measurement& measurement, Problems& problems) {
  const std::string tag = lower(measurement.tag);
  if ((tag == kDarkTag || tag == "darks") && measurement.tag != kDarkTag) {
    problems.add(measurement.place,
                 fmt::format("tag: readings tagged '{}' would not be taken for darks (did you mean 'dark'?)",
                             measurement.tag));
  }
}

}  // namespace

std::vector<std::string> find_slips(const Plan& plan) {
  Problems problems;
  std::vector<std::string> warnings;
  for_each_step(plan.steps, [&](const Step& step) {
    if (const Measurement* measurement = step.measurement()) check_tag(*measurement, problems);
  });
  DarkAudit audit;
  audit.follow(plan.steps);
  audit.report(problems, warnings);
  problems.raise();
  return warnings;
}

}  // namespace lambert::core
