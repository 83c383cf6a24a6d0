// probe and safe.
#include <fmt/format.h>

#include <ranges>

#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "engine/rescue.hpp"
#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "runtime/terminal.hpp"
#include "store/json.hpp"

namespace lambert::core {
namespace {

struct BenchFile : Setup {
  explicit BenchFile(const Options& options)
      : Setup(options.input, options.overrides), bench(node("devices"), registry, services, binder) {
    if (node("devices") == nullptr)
      problems.add(document.root.place, "there are no devices: a bench file needs 'devices:'");
    if (bench.all_simulated()) services.clock.make_virtual();
  }
  Bench bench;
};

// Returns why the device cannot be opened, or nothing.
std::string try_to_open(BenchDevice& device) {
  const auto lacking = std::ranges::find(device.needs, false, &BenchDevice::opened);
  if (lacking != device.needs.end()) return "not tried: it needs " + (*lacking)->name;
  try {
    device.open({});
    return "";
  } catch (const Error& e) {
    if (e.status() == LAMBERT_CANCELLED) throw;
    log::error(e.what());
    return e.what();
  }
}

}  // namespace

int probe_command(const Options& options) {
  return run_watched([&] {
    BenchFile file(options);
    file.problems.raise();
    Json found = Json::object();
    std::string lines;
    std::optional<BenchOpen> open(std::in_place);
    for (const auto& device : file.bench.devices()) {
      const std::string error = try_to_open(*device);
      Json& entry = found[device->name] = {{"driver", device->plugin->name}, {"ok", error.empty()}};
      entry.update(facts_to_json(device->instance->facts));
      if (!error.empty()) entry["error"] = error;
      const std::string detail = error.starts_with("not tried") ? error : text_of(member(entry, "identity"));
      lines += fmt::format("{:<12} {:<18} {:<7} {}\n", device->name, device->plugin->name,
                           error.empty() ? "ok" : "FAILED", detail);
    }
    const bool all = std::ranges::all_of(file.bench.devices(), &BenchDevice::opened);
    for (const auto& device : file.bench.devices() | std::views::reverse) device->close();
    open.reset();
    print(options.output == Output::json ? dump(found) : terminal::harmless(lines));
    return all ? 0 : 3;
  });
}

int safe_command(const Options& options) {
  BenchFile file(options);
  // A slip elsewhere in the file must not keep a motor running.
  const int status = report_errors([&] { return file.problems.raise(), 0; });
  const bool safe = rescue(file.bench, {.take_over = true});
  if (safe && status == 0) print("The bench is safe: motors stopped, lights off.\n");
  if (!safe || status != 0)
    log::error("THE BENCH MAY NOT BE SAFE: cut the power to the motors and the lamp.");
  return safe ? status : 3;
}

}  // namespace lambert::core
