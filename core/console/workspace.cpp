#include "console/workspace.hpp"

#include "config/document.hpp"
#include "config/yaml.hpp"
#include "runtime/clock.hpp"

namespace lambert::core {
namespace {

constexpr int kDeepest = 4;
constexpr std::size_t kMostEntries = 20'000;

// The first sweep's innermost range and its settling time, as they are written.
Json first_sweep(const Node& steps) {
  for (std::size_t index = 0; index < steps.items.size(); ++index) {
    const Node* sweep = steps.items[index].find("sweep");
    if (sweep == nullptr || sweep->items.empty() || sweep->items.back().find("step") == nullptr) continue;
    Json json{{"index", index}, {"axis", sweep->items.back().key}, {"settle", "0 s"}};
    for (const Node& item : sweep->items.back().items) json[item.key] = item.text;
    if (const Node* settle = steps.items[index].find("settle")) json["settle"] = settle->text;
    return json;
  }
  return nullptr;
}

bool is_for_a_station(const Node& file) {
  return file.find("site") != nullptr || file.find("input") != nullptr || file.find("correction") != nullptr;
}

}  // namespace

Workspace::Workspace(const fs::path& folder) : root(fs::weakly_canonical(fs::absolute(folder))) {
  if (!fs::is_directory(root)) throw bad_input(folder.string() + " is not a folder");
}

// Symbolic links are never followed.
void Workspace::walk(const fs::path& folder, int depth, Listing& into) const {
  std::error_code error;
  if (holds(folder / "run.json") || holds(folder / "analysis.json")) return into.results.push_back(folder);
  if (fs::exists(folder / "CMakeCache.txt", error)) return;
  for (const auto& item : fs::directory_iterator(folder, error)) {
    const std::string name = item.path().filename().string();
    if (name.starts_with('.') || item.is_symlink(error) ||
        into.yaml.size() + into.results.size() > kMostEntries)
      continue;
    if (name == "plans" && fs::exists(folder / "campaign.json", error)) continue;
    if (item.is_directory(error) && depth < kDeepest) walk(item.path(), depth + 1, into);
    if (item.is_regular_file(error) && (name.ends_with(".yaml") || name.ends_with(".yml")))
      into.yaml.push_back(item.path());
  }
}

Workspace::Listing Workspace::list(double no_older_s) const {
  const std::lock_guard lock(mutex_);
  if (wall_s() - listed_s_ > no_older_s) {
    listing_ = {};
    walk(root, 0, listing_);
    std::ranges::sort(listing_.yaml);
    listed_s_ = wall_s();
  }
  return listing_;
}

bool Workspace::holds(const fs::path& file) const {
  std::error_code error;
  if (!fs::is_regular_file(file, error)) return false;
  const fs::path inside = fs::canonical(file, error).lexically_relative(root);  // empty if it has just gone
  return !inside.empty() && *inside.begin() != "..";
}

Json Workspace::catalog() const {
  Json json{{"experiments", Json::array()}, {"benches", Json::array()}, {"analyses", Json::array()}};
  for (const fs::path& file : list(0.5).yaml) {
    try {
      Problems unheeded;  // `check` will show them
      const Node own = read_yaml(file, unheeded);
      if (own.find("lambert") == nullptr || own.find("campaign") != nullptr) continue;
      const Node whole = own.find("include") != nullptr ? load_document(file, {}, unheeded).root : own;
      if (const Node* steps = whole.find("steps")) {
        json["experiments"].push_back({{"id", id_of(file)}, {"sweep", first_sweep(*steps)}});
      } else if (whole.find("devices") != nullptr) {
        json["benches"].push_back({{"id", id_of(file)}});
      } else if (whole.find("analysis") != nullptr && !is_for_a_station(whole)) {
        json["analyses"].push_back({{"id", id_of(file)}});
      }
    } catch (const Error&) {  // listed all the same, so that its error can be seen
      json["experiments"].push_back({{"id", id_of(file)}, {"sweep", nullptr}});
    }
  }
  return json;
}

Json Workspace::entry(const std::string& list, const std::string& id) const {
  const Json all = catalog();
  for (const Json& item : all.at(list)) {
    if (item.at("id") == id) return item;
  }
  throw Refusal{404, "there is no such file among the " + list + " of this folder"};
}

Json summary_of_result(const Workspace& workspace, const fs::path& folder) {
  const bool is_run = workspace.holds(folder / "run.json");
  // In this order, a run that ends in between is not taken for one that was cut off.
  const bool active = is_run && RunFolder(folder).is_being_written();
  const Json record = read_json(folder / (is_run ? "run.json" : "analysis.json"));
  std::string status = is_run ? text_of(member(record, "status")) : "analysis";
  if (status == "running" && !active) status = "interrupted";
  const Json& instrument = member(record, "instrument");
  Json results = Json::object();
  if (workspace.holds(folder / "results.json")) results = read_json(folder / "results.json");
  return {{"id", workspace.id_of(folder)},
          {"name", text_of(member(record, "name"))},
          {"status", status},
          {"active", active},
          {"model", text_of(member(instrument, "model"))},
          {"serial", text_of(member(instrument, "serial"))},
          {"time", text_of(member(record, is_run ? "started" : "analysed"))},
          {"simulated", member(record, "simulated") == true},
          {"reason", text_of(member(record, "reason"))},
          {"unsafe", member(record, "left_unsafe") == true},
          {"accepted", member(record, "accepted")},
          {"axes", member(record, "axes")},
          {"sensors", member(record, "sensors")},
          {"devices", member(record, "devices")},
          {"report", workspace.holds(folder / "report.html")},
          {"results", member(results, "results")},
          {"warnings", member(results, "warnings")}};
}

Json Workspace::results() const {
  Json all = Json::array();
  for (const fs::path& folder : list(0).results) {
    try {
      all.push_back(summary_of_result(*this, folder));
    } catch (const Error& e) {
      all.push_back({{"id", id_of(folder)},
                     {"status", "unreadable"},
                     {"reason", e.what()},
                     {"time", ""},
                     {"serial", ""}});
    }
  }
  std::stable_sort(all.begin(), all.end(), [](const Json& a, const Json& b) {
    return text_of(a.at("time")) > text_of(b.at("time"));
  });
  return all;
}

std::optional<std::string> Workspace::active_run() const {
  for (const fs::path& folder : list(0.1).results) {
    if (RunFolder(folder).is_being_written()) return id_of(folder);
  }
  return std::nullopt;
}

fs::path Workspace::result_folder(const std::string& id) const {
  for (const double age_s : {5.0, 0.0}) {
    for (const fs::path& folder : list(age_s).results) {
      if (id_of(folder) == id) return folder;
    }
  }
  throw Refusal{404, "there is no such run in this folder"};
}

}  // namespace lambert::core
