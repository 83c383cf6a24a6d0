#include "engine/slips.hpp"

#include <fmt/format.h>

#include <set>

#include "engine/walk.hpp"

namespace lambert::core {
namespace {

using Lights = std::set<std::string>;

Lights without(Lights lights, const Lights& others) {
  std::erase_if(lights, [&](const std::string& light) { return others.contains(light); });
  return lights;
}

// Follows the lights through the steps as they are written.
class DarkAudit {
 public:
  void follow(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      if (const auto* change = std::get_if<Switch>(&step.what)) set(change->light->name, change->on);
      if (std::holds_alternative<Prompt>(step.what)) cover_ = Cover::asked_for;
      if (std::holds_alternative<Act>(step.what) || std::holds_alternative<Target>(step.what))
        cover_ = std::max(cover_, Cover::possible);
      if (const Measurement* measurement = step.measurement()) read(*measurement, step.rounds() > 1);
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
      if (told.contains(dark.measurement)) continue;
      if (needed_.empty() || !std::ranges::includes(dark.on, needed_) || dark.cover == Cover::asked_for) {
        if (const std::string text = first_mismatch(dark); !text.empty()) {
          told.insert(dark.measurement);
          warnings.push_back(fmt::format("{}: {}", dark.measurement->place.text(), text));
        }
        continue;
      }
      told.insert(dark.measurement);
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
    Lights on;
    std::string last_on;
    Cover cover;
  };
  struct Lit {
    const Measurement* measurement;
    Lights on;
    bool many_points;
    bool operator==(const Lit&) const = default;
  };

  // A shutter adds no light of its own. It is known by its name, or by making a measurement's darks.
  Lights sources_among(Lights lights) const {
    std::erase_if(lights, [&](const std::string& light) {
      return contains(lower(light), "shutter") || shutters_.contains(light);
    });
    return lights;
  }

  // As in a test of linearity, where beams are read one by one and then together. A lamp that feeds them,
  // and stays on for the dark, is none of them.
  bool are_added_on_purpose(const Lights& beams, const Dark& dark) const {
    return beams.size() > 1 && std::ranges::all_of(beams, [&](const std::string& beam) {
             return std::ranges::any_of(lit_, [&](const Lit& lit) {
               return sources_among(without(lit.on, dark.on)) == Lights{beam};
             });
           });
  }

  // A dark stands for all that the sensor sees but the beam, so nothing else may change with it.
  std::string mismatch(const Dark& dark, const Lit& lit) const {
    const Lights sources = sources_among(lit.on), only_lit = without(lit.on, dark.on),
                 only_dark = sources_among(without(dark.on, lit.on));
    if (sources.empty()) return "";
    const std::string where = lit.measurement->place.text();
    if (!only_dark.empty()) {
      return fmt::format(
          "'{}' is on for this dark, but off for the lit readings at {}, so any of its light that reaches "
          "the "
          "sensor is wrongly subtracted; switch it off before the dark",
          fmt::join(only_dark, "' and '"), where);
    }
    if (sources.size() > 1 && only_lit.size() > 1 && !sources_among(only_lit).empty() &&
        !are_added_on_purpose(sources_among(only_lit), dark)) {
      return fmt::format(
          "'{}' are off for this dark, but on for the lit readings at {}, so the light of a second source "
          "stays "
          "in the signal; switch only one light between the dark and the lit readings",
          fmt::join(only_lit, "' and '"), where);
    }
    const Lights unused = without(needed_, dark.on);
    if (only_lit.empty() && lit.many_points && dark.cover != Cover::asked_for &&
        sources_among(unused) == unused) {
      return fmt::format(
          "this dark is taken with the light on, as for the lit readings at {}; switch '{}' off first", where,
          fmt::join(sources, "' or '"));
    }
    return "";
  }

  std::string first_mismatch(const Dark& dark) const {
    for (const Lit& lit : lit_) {
      const std::vector<std::size_t>& sensors = lit.measurement->sensors;
      if (std::ranges::find_first_of(sensors, dark.measurement->sensors) == sensors.end()) continue;
      if (std::string text = mismatch(dark, lit); !text.empty()) return text;
    }
    return "";
  }

  void set(const std::string& light, bool on) {
    if (!on) {
      on_.erase(light);
    } else if (on_.insert(light).second) {
      last_on_ = light;
      cover_ = std::min(cover_, Cover::possible);
    }
  }

  void read(const Measurement& measurement, bool many_points) {
    if (measurement.tag == kDarkTag) return darks_.push_back({&measurement, on_, last_on_, cover_});
    if (measurement.dark) {
      set(measurement.dark->light->name, true);
      if (on_.size() > 1) shutters_.insert(measurement.dark->light->name);
    } else if (const Lit lit{&measurement, on_, many_points}; std::ranges::find(lit_, lit) == lit_.end()) {
      lit_.push_back(lit);
    }
    needed_.insert(on_.begin(), on_.end());
    cover_ = Cover::none;
  }

  Lights on_, needed_, shutters_;
  std::string last_on_;
  Cover cover_ = Cover::none;
  std::vector<Dark> darks_;
  std::vector<Lit> lit_;  // those without darks of their own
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
