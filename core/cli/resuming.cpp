#include "cli/resuming.hpp"

#include <fmt/format.h>

#include "runtime/witness.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"
#include "store/seal.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

// A torn row at the end was never a reading, and is cut off.
bool has_only_a_torn_row_more(const fs::path& file, const std::string& checksum) {
  if (!fs::is_regular_file(file)) return false;
  std::uint64_t length = 0, whole = 0;
  for_each_block(file, [&](std::string_view block) {
    if (const std::size_t end = block.rfind('\n'); end != std::string_view::npos) whole = length + end + 1;
    length += block.size();
  });
  return whole < length && sha256_of_file(file, whole) == checksum;
}

// A seal that is left while the status is `running` is an earlier sitting's.
Checksums expected_of(const RunFolder& folder, const Json& record) {
  if (member(record, "status") == "running" || !record.contains("readings_sha256")) return {};
  Checksums expected = read_seal(folder.path);
  std::erase_if(expected, [](const auto& entry) { return is_derived(entry.first); });
  for (const auto& [name, checksum] : measured_files(record)) expected[name] = checksum;
  return expected;
}

std::vector<std::string> altered_inputs(const RunFolder& folder, const Json& record) {
  std::vector<std::string> found;
  std::error_code none;
  const Json& inputs = member(record, "inputs");
  for (const auto& copy : fs::directory_iterator(folder.path / "inputs", none)) {
    if (!copy.is_regular_file()) continue;
    const Json checksum = sha256_of_file(copy.path());
    if (std::none_of(inputs.begin(), inputs.end(),
                     [&](const Json& input) { return member(input, "sha256") == checksum; }))
      found.push_back(copy.path().string() + " has been changed");
  }
  return found;
}

void flatten(const Node& node, const std::string& path, std::map<std::string, std::string>& settings) {
  if (node.is(Node::Kind::scalar)) settings[path] = node.text;
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    const Node& item = node.items[i];
    flatten(item, fmt::format("{}.{}", path, node.is(Node::Kind::map) ? item.key : std::to_string(i)),
            settings);
  }
}

std::map<std::string, std::string> device_settings(const Document& document) {
  std::map<std::string, std::string> settings;
  if (const Node* devices = document.root.find("devices")) flatten(*devices, "devices", settings);
  return settings;
}

// How a device is reached changes no reading, and a simulation's settings are the world and not the bench.
bool can_affect_results(const std::string& path, const Bench& bench) {
  const std::vector<std::string_view> steps = split(path, '.');
  if (steps.size() < 3) return true;
  const BenchDevice* device = bench.find(steps[1]);
  const bool is_simulation = device != nullptr && device->plugin->simulated() && steps[2] != "driver";
  return steps[2] != "connection" && !is_simulation;
}

}  // namespace

bool require_unaltered(const RunFolder& folder, const Json& record) {
  if (member(record, "experiment_sha256") != sha256_of_file(folder.experiment())) {
    throw bad_input(
        fmt::format("{} has been changed since the run began. Put it back; to use another port, pass --set "
                    "devices.NAME.connection...",
                    folder.experiment().string()));
  }
  std::vector<std::string> found = altered_inputs(folder, record);
  const Checksums expected = expected_of(folder, record);
  const bool may_be_torn = member(record, "status") != "complete";
  for (const auto& [name, checksum] : expected) {
    for (const std::string& departure : departures(folder.path, {{name, checksum}})) {
      if (!may_be_torn || !has_only_a_torn_row_more(folder.path / name, checksum)) found.push_back(departure);
    }
  }
  const AppendWitness::Testimony testimony =
      expected.empty() ? AppendWitness::testimony(folder.path) : AppendWitness::Testimony();
  for (const std::string& name : testimony.altered)
    found.push_back((folder.path / name).string() + " has been changed");
  if (!found.empty()) {
    throw bad_input(fmt::format(
        "{} since it was written, so the run cannot be resumed. Put it back as it was, or start a new run",
        found[0]));
  }
  const std::string readings = folder.readings().filename().string();
  return !expected.empty() || std::ranges::count(testimony.sound, readings) > 0;
}

void require_only_devices(const Overrides& overrides) {
  for (const std::string& change : overrides.sets) {
    if (!change.starts_with("devices."))
      throw bad_input(fmt::format("--set {}: only devices can be changed when resuming", change));
  }
}

Json describe_sitting(const RunFolder& folder, const Json& record, const Experiment& experiment,
                      const Overrides& overrides) {
  Problems unheeded;
  std::map<std::string, std::string> before =
      device_settings(load_document(folder.experiment(), {}, unheeded));
  std::map<std::string, std::string> now = device_settings(experiment.document);
  for (const auto& [path, text] : before) now.try_emplace(path, "unset");
  Json sitting{{"at", utc_now()},
               {"after", member(record, "reason")},
               {"set", overrides.sets},
               {"affecting", Json::array()}};
  for (const auto& [path, text] : now) {
    const std::string was = before.contains(path) ? before.at(path) : "unset";
    if (was != text && can_affect_results(path, experiment.bench))
      sitting["affecting"].push_back(fmt::format("{} was changed from {} to {}", path, was, text));
  }
  return sitting;
}

}  // namespace lambert::core
