#include "analysis/pipeline.hpp"

#include <fmt/format.h>

#include "analysis/budgets.hpp"
#include "config/ordering.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

const lambert_stage& role_of(const Plugin& plugin) {
  return *plugin.functions<lambert_stage>(LAMBERT_ROLE_STAGE);
}

// A stage whose method is unknown has its own error, and is given the benefit of the doubt.
bool gives(const Entry& stage, const std::string& table) {
  if (table.empty() || stage.plugin == nullptr) return true;
  return std::ranges::any_of(abi::each(role_of(*stage.plugin).gives),
                             [&](const char* name) { return name == table; });
}

// Fills in the stage's name if the user left it out.
std::optional<std::size_t> resolve(Value& value, const Entry& user, const std::vector<Entry>& all,
                                   Problems& problems) {
  const std::string& table = value.parameter->role;
  std::vector<std::string> fitting;
  for (const Entry& other : all) {
    if (&other != &user && gives(other, table)) fitting.push_back(other.name);
  }
  const auto refuse = [&](const std::string& why) {
    problems.add(value.place, fmt::format("stage '{}': {}", user.name, why));
    return std::nullopt;
  };
  if (value.text.empty()) {
    if (std::ranges::any_of(all, [](const Entry& e) { return e.plugin == nullptr; })) return std::nullopt;
    if (fitting.empty())
      return refuse(fmt::format("its input is missing: no stage gives a table '{}'", table));
    if (fitting.size() > 1)
      return refuse(fmt::format("say which stage to use with '{}:' (one of {})", value.parameter->name,
                                fmt::join(fitting, ", ")));
    value.text = fitting[0];
  }
  const auto found = std::ranges::find(all, value.text, &Entry::name);
  if (found == all.end())
    return refuse(fmt::format("its input is missing: there is no stage '{}'{}", value.text,
                              suggestion(value.text, fitting)));
  if (!gives(*found, table) && !gives(*found, "*")) {
    return refuse(fmt::format("its input is missing: stage '{}' gives no table '{}'{}", value.text, table,
                              suggestion("", fitting)));
  }
  return found - all.begin();
}

// What the stages have made so far, in the form of the C interface.
struct Shelf {
  abi::Arena arena;
  std::map<std::string, const lambert_data*> data;  // the source is under ""

  lambert_inputs inputs() {
    return {sizeof(lambert_inputs), this, [](void* self, const char* stage) -> const lambert_data* {
              const auto& all = static_cast<Shelf*>(self)->data;
              const auto found = all.find(abi::text(stage));
              return found == all.end() ? nullptr : found->second;
            }};
  }
};

}  // namespace

Pipeline::Pipeline(const Node* analysis, Registry& registry, Services& services, Binder& binder) {
  std::vector<Entry> entries = read_entries(analysis, "method", LAMBERT_ROLE_STAGE, registry, binder);
  std::vector<Dependent> graph;
  for (Entry& entry : entries) {
    Dependent& node = graph.emplace_back(Dependent{entry.name, entry.place, {}});
    entry.settings.for_each(LAMBERT_STAGE, [&](Value& value) {
      if (const auto index = value.sound ? resolve(value, entry, entries, binder.problems) : std::nullopt)
        node.needs.push_back(*index);
    });
  }
  for (const std::size_t index : dependency_order(graph, binder.problems)) {
    Stage& stage = stages_.emplace_back(Stage{std::move(entries[index])});
    for (const std::size_t needed : graph[index].needs) stage.needs.push_back(graph[needed].name);
    if (stage.plugin != nullptr && stage.settings.sound) {
      stage.instance = Instance::create(*stage.plugin, stage.name, stage.settings, services, binder.problems);
    }
  }
}

std::vector<Pipeline::Method> Pipeline::methods() const {
  std::vector<Method> all;
  all.reserve(stages_.size());
  for (const Stage& stage : stages_) all.push_back({stage.name, stage.plugin, stage.needs});
  return all;
}

Results Pipeline::run(const Outcome& source) const {
  Results results{.warnings = source.warnings};
  results.stages.reserve(stages_.size());  // the shelf points into them
  Shelf shelf;
  if (!stages_.empty()) shelf.data[""] = abi::export_data(source.data, shelf.arena);
  const lambert_inputs inputs = shelf.inputs();
  std::map<std::string, std::vector<const Outcome*>> upstream;

  for (const Stage& stage : stages_) {
    checkpoint();
    const lambert_stage& role = role_of(*stage.plugin);
    Outcome outcome{stage.name, stage.plugin->name + " " + stage.plugin->version, stage.plugin->help};
    results.summaries[stage.name] = outcome.summary;
    outcome.judges = (role.flags & LAMBERT_JUDGES) != 0;
    try {
      for (const std::string& needed : stage.needs) {
        if (!shelf.data.contains(needed)) throw no_data(fmt::format("it needs stage '{}'", needed));
      }
      const lambert_sink sink = outcome.sink();
      const InPlugin inside(stage.instance->label);
      abi::call(role.run, stage.instance->self, &inputs, &sink);
    } catch (const Error& e) {
      if (e.status() != LAMBERT_NO_DATA) {
        throw Error(e.status(),
                    fmt::format("{}: stage '{}': {}", stage.settings.place_of(e.parameter()).text(),
                                stage.name, e.what()));
      }
      results.warnings.push_back(fmt::format("{}: no result: {}", stage.name, e.what()));
      if (results.first_shortfall.empty()) results.first_shortfall = results.warnings.back();
      results.rejected = results.rejected || outcome.judges;
      continue;
    }
    std::vector<const Outcome*>& earlier = upstream[stage.name];
    for (const std::string& needed : stage.needs) {
      earlier.push_back(&*std::ranges::find(results.stages, needed, &Outcome::name));
      std::ranges::copy(upstream[needed], std::back_inserter(earlier));
      std::ranges::sort(earlier);
      earlier.erase(std::unique(earlier.begin(), earlier.end()), earlier.end());
    }
    complete_budgets(outcome, earlier);
    for (const std::string& warning : outcome.warnings)
      results.warnings.push_back(stage.name + ": " + warning);
    results.rejected = results.rejected || outcome.rejected;
    shelf.data[stage.name] =
        abi::export_data(results.stages.emplace_back(std::move(outcome)).data, shelf.arena);
  }
  return results;
}

std::vector<std::string> Pipeline::rehearse(const Outcome& planned) const {
  std::vector<std::string> warnings;
  Problems problems;
  std::list<Outcome> outcomes;
  Shelf shelf;
  shelf.data[""] = abi::export_data(planned.data, shelf.arena);
  const lambert_inputs inputs = shelf.inputs();
  for (const Stage& stage : stages_) {
    const auto* role = stage.plugin->functions<lambert_rehearsal>(LAMBERT_ROLE_REHEARSAL);
    const auto is_there = [&](const std::string& needed) { return shelf.data.contains(needed); };
    if (role == nullptr || !std::ranges::all_of(stage.needs, is_there)) continue;
    Outcome& outcome = outcomes.emplace_back();
    try {
      const lambert_sink sink = outcome.sink();
      const InPlugin inside(stage.instance->label);
      abi::call(role->rehearse, stage.instance->self, &inputs, &sink);
      shelf.data[stage.name] = abi::export_data(outcome.data, shelf.arena);
    } catch (const Error& e) {
      if (e.status() != LAMBERT_NO_DATA && e.status() != LAMBERT_BAD_INPUT) throw;
      if (e.status() == LAMBERT_NO_DATA)
        outcome.warnings.push_back(fmt::format("there will be no result: {}", e.what()));
      if (e.status() == LAMBERT_BAD_INPUT)
        problems.add(stage.settings.place_of(e.parameter()),
                     fmt::format("stage '{}': {}", stage.name, e.what()));
    }
    for (const std::string& warning : outcome.warnings) warnings.push_back(stage.name + ": " + warning);
  }
  problems.raise();
  return warnings;
}

}  // namespace lambert::core
