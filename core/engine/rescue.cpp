#include "engine/rescue.hpp"

#include <fmt/format.h>

#include <list>
#include <optional>
#include <ranges>
#include <thread>

#include "runtime/guard.hpp"
#include "runtime/log.hpp"

namespace lambert::core {
namespace {

using Group = std::vector<BenchDevice*>;

// The devices that can move or shine, with those they need, split into groups that share nothing.
std::list<Group> independent_groups(const Bench& bench) {
  std::list<Group> groups;
  for (const auto& device : bench.devices()) {
    const bool wanted = std::ranges::any_of(bench.devices(), [&](const auto& d) {
      return d->instance && d->has(LAMBERT_ROLE_SAFE_STATE) && (d == device || d->depends_on(*device));
    });
    if (!wanted) continue;
    Group joined;
    groups.remove_if([&](const Group& group) {
      if (std::ranges::none_of(group, [&](const BenchDevice* d) {
            return device->depends_on(*d) || device->shares_a_wire_with(*d);
          }))
        return false;
      joined.insert(joined.end(), group.begin(), group.end());
      return true;
    });
    joined.push_back(device.get());
    groups.push_back(joined);
  }
  return groups;
}

bool involves(const BenchDevice& device, const Group& others) {
  return std::ranges::any_of(others,
                             [&](const BenchDevice* d) { return d == &device || device.depends_on(*d); });
}

// Identifying takes time, and may fail, so a driver that can is told to stop before it. Whatever goes wrong
// shows again when the device is opened.
void stop_unopened(BenchDevice& device, bool take_over) {
  if (!device.plugin->stops_unopened() || !std::ranges::all_of(device.needs, &BenchDevice::opened)) return;
  try {
    {
      const Shield shield;
      device.connect({.take_over = take_over});
    }
    const Shield shield = device.shield_for_stopping();
    device.make_safe();
  } catch (const Error& e) {
    log::debug(fmt::format("the first stop is not confirmed: {}", e.what()));
  }
}

// A device that cannot be identified is made safe all the same. Returns the first thing that went wrong.
std::optional<std::string> open_and_stop(BenchDevice& device, bool take_over) {
  const Shield shield;
  std::optional<std::string> error;
  try {
    device.open({.take_over = take_over});
  } catch (const Error& e) {
    error = e.what();
  }
  try {
    if (device.connected) device.make_safe();
  } catch (const Error& e) {
    if (!error) error = e.what();
  }
  return error;
}

// Returns what went wrong.
std::vector<std::string> attempt(const Group& group, const RescueOptions& options) {
  for (BenchDevice* device : group) {
    const Moving moving;
    if (!device->has(LAMBERT_ROLE_LIGHT) && device->instance->label != options.suspect)
      stop_unopened(*device, options.take_over);
  }
  std::vector<std::string> errors;
  Group unreachable;
  for (BenchDevice* device : group) {
    if (involves(*device, unreachable)) continue;
    std::optional<Moving> moving;
    if (!device->has(LAMBERT_ROLE_LIGHT)) moving.emplace();
    if (!device->connected) stop_unopened(*device, options.take_over);
    if (const auto error = open_and_stop(*device, options.take_over)) errors.push_back(*error);
    if (!device->opened) unreachable.push_back(device);
  }
  for (BenchDevice* device : group | std::views::reverse) device->close();
  return errors;
}

int make_group_safe(const Group& group, const RescueOptions& options) {
  const BenchOpen open;
  const double end_s = wall_s() + options.keep_trying_s;
  std::vector<std::string> errors;
  for (bool first = true; !(errors = attempt(group, options)).empty() && wall_s() < end_s; first = false) {
    if (first)
      log::warning(
          fmt::format("the bench is not safe yet; trying for {} s. {}", options.keep_trying_s, errors[0]));
    const Shield shield;
    Clock().sleep(0.1);
  }
  for (const std::string& error : errors) log::error("could not be made safe: " + error);
  return errors.empty() ? 0 : 3;
}

// The suspect, and lights with their slow ramps, come after everything that does not need them.
void put_in_order(Group& group, const std::string& suspect) {
  Group late;
  std::ranges::copy_if(group, std::back_inserter(late),
                       [&](const BenchDevice* d) { return d->has(LAMBERT_ROLE_LIGHT); });
  std::ranges::stable_partition(group, [&](const BenchDevice* d) { return !involves(*d, late); });
  late.clear();
  std::ranges::copy_if(group, std::back_inserter(late),
                       [&](const BenchDevice* d) { return d->instance->label == suspect; });
  std::ranges::stable_partition(group, [&](const BenchDevice* d) { return !involves(*d, late); });
}

}  // namespace

bool rescue(Bench& bench, const RescueOptions& options) {
  struct Task {
    Group group;
    std::optional<Child> child;
  };
  const BenchOpen open;  // so that a blocked standard error cannot hold this up
  std::list<Task> tasks;
  for (Group& group : independent_groups(bench)) {
    put_in_order(group, options.suspect);
    tasks.push_back({std::move(group), std::nullopt});
  }
  bool safe = true;
  const auto finished = [&](Task& task) {
    if (!task.child) task.child.emplace([&] { return make_group_safe(task.group, options); });
    const std::optional<Ending> ending = task.child->poll();
    if (!ending) return false;
    safe = safe && ending->exit_status == 0;
    if (ending->cause.empty()) return true;
    // Go again without the plugin that failed, for the sake of the others.
    log::error("could not be made safe: " + ending->cause);
    Group culprit;
    std::ranges::copy_if(task.group, std::back_inserter(culprit),
                         [&](const BenchDevice* d) { return d->instance->label == ending->plugin; });
    task.child.reset();
    return std::erase_if(task.group, [&](const BenchDevice* d) { return involves(*d, culprit); }) == 0 ||
           task.group.empty();
  };
  while (tasks.remove_if(finished), !tasks.empty()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
  return safe;
}

}  // namespace lambert::core
