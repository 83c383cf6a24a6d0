#include "console/workspace.hpp"

#include <fmt/format.h>

#include "config/document.hpp"
#include "config/units.hpp"
#include "config/yaml.hpp"
#include "engine/campaign_desk.hpp"
#include "plugins/registry.hpp"
#include "runtime/clock.hpp"

namespace lambert::core {
namespace {

constexpr int kDeepest = 4;
constexpr std::size_t kMostEntries = 20'000;

// The unit of a bare number: degrees for any angle, and otherwise the one in which the range is written.
std::string unit_of_range(const std::string& written) {
  try {
    parse_quantity(written, "deg");
    return "deg";
  } catch (const Error&) {
    const std::size_t start = written.find_first_not_of("+-0123456789./ ");
    const std::size_t space = written.find(' ');
    return std::string(
        trim(written.substr(std::min(space != std::string::npos ? space : start, written.size()))));
  }
}

// The first sweep's innermost range and its settling time, as they are written.
Json first_sweep(const Node& steps) {
  for (std::size_t index = 0; index < steps.items.size(); ++index) {
    const Node* sweep = steps.items[index].find("sweep");
    if (sweep == nullptr || sweep->items.empty() || sweep->items.back().find("step") == nullptr) continue;
    Json json{{"index", index}, {"axis", sweep->items.back().key}, {"settle", "0 s"}};
    for (const Node& item : sweep->items.back().items) json[item.key] = item.text;
    if (const Node* settle = steps.items[index].find("settle"))
      json["settle"] = settle->is(Node::Kind::scalar) ? Json(settle->text) : Json();
    json["unit"] = unit_of_range(text_of(member(json, "from")));
    return json;
  }
  return nullptr;
}

bool is_for_a_station(const Node& file) {
  return file.find("site") != nullptr || file.find("input") != nullptr || file.find("correction") != nullptr;
}

std::string usual_experiment() {
  Problems unheeded;
  const Node defaults = read_yaml(shipped_plugins() / "defaults.yaml", unheeded);
  return defaults.find("experiment") != nullptr ? defaults.find("experiment")->text : "";
}

// The model or the serial number; of several instruments, each that differs.
std::string particular_of(const Json& record, const char* key) {
  const Json& several = member(record, "instruments");
  if (!several.is_object()) return text_of(member(member(record, "instrument"), key));
  std::vector<std::string> texts;
  for (const Json& one : several) {
    const std::string text = text_of(member(one, key));
    if (!text.empty() && std::ranges::count(texts, text) == 0) texts.push_back(text);
  }
  return fmt::format("{}", fmt::join(texts, ", "));
}

void add_campaign(const Json& record, Json& summary) {
  summary["members"] = Json::array();
  for (const Json& entry : member(record, "instruments")) {
    summary["members"].push_back(text_of(summary["id"]) + "/" + text_of(member(entry, "folder")));
    if (member(entry, "exit_status") == 4) summary["accepted"] = false;
  }
}

}  // namespace

Workspace::Workspace(const fs::path& folder) : root(fs::weakly_canonical(fs::absolute(folder))) {
  if (!fs::is_directory(root)) throw bad_input(folder.string() + " is not a folder");
}

// Symbolic links are never followed.
void Workspace::walk(const fs::path& folder, int depth, Listing& into) const {
  std::error_code error;
  if (holds(folder / "run.json") || holds(folder / "analysis.json")) return into.results.push_back(folder);
  if (holds(folder / "campaign.json")) into.campaigns.push_back(folder);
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

std::vector<fs::path> Workspace::Listing::folders() const {
  std::vector<fs::path> all = results;
  all.insert(all.end(), campaigns.begin(), campaigns.end());
  return all;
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
  Json json{{"experiments", Json::array()},
            {"benches", Json::array()},
            {"analyses", Json::array()},
            {"campaigns", Json::array()},
            {"usual", usual_experiment()}};
  for (const fs::path& file : list(0.5).yaml) {
    try {
      Problems unheeded;  // `check` will show them
      const Node own = read_yaml(file, unheeded);
      if (own.find("lambert") == nullptr) continue;
      const Node whole = own.find("include") != nullptr ? load_document(file, {}, unheeded).root : own;
      if (own.find("campaign") != nullptr) {
        json["campaigns"].push_back({{"id", id_of(file)}, {"sweep", nullptr}, {"names_instruments", true}});
      } else if (const Node* steps = whole.find("steps")) {
        json["experiments"].push_back({{"id", id_of(file)},
                                       {"sweep", first_sweep(*steps)},
                                       {"names_instruments", whole.find("instruments") != nullptr}});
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

Json Workspace::entry(const std::vector<std::string>& lists, const std::string& id) const {
  const Json all = catalog();
  for (const std::string& name : lists) {
    for (const Json& item : all.at(name)) {
      if (item.at("id") == id) return item;
    }
  }
  throw Refusal{404, "there is no such file among the " + lists.front() + " of this folder"};
}

bool is_going_on(const fs::path& folder) {
  return RunFolder(folder).is_being_written() || CampaignDesk::is_manned(folder);
}

fs::path report_in(const Workspace& workspace, const fs::path& folder) {
  return folder / (workspace.holds(folder / "campaign.json") ? "comparison/report.html" : "report.html");
}

Json instruments_in(const Workspace& workspace, const fs::path& folder) {
  std::map<std::string, Json> found;
  std::error_code none;
  for (const auto& entry : fs::directory_iterator(folder / "instruments", none)) {
    if (!workspace.holds(entry.path() / "instrument.json")) continue;
    const Json own = read_json(entry.path() / "instrument.json");
    found[entry.path().filename().string()] = {
        {"serial", text_of(member(member(own, "instrument"), "serial"))},
        {"accepted", member(own, "accepted")}};
  }
  return found;
}

Json summary_of_result(const Workspace& workspace, const fs::path& folder) {
  const std::string kind = workspace.holds(folder / "run.json")
                               ? "run"
                               : (workspace.holds(folder / "analysis.json") ? "analysis" : "campaign");
  const bool measures = kind != "analysis";
  // In this order, a run that ends in between is not taken for one that was cut off.
  const bool active = measures && is_going_on(folder);
  const Json record = read_json(folder / (kind + ".json"));
  std::string status = measures ? text_of(member(record, "status")) : "analysis";
  if (status == "running" && !active) status = "interrupted";
  if (kind == "campaign" && active) status = "running";  // its record is not touched when it is resumed
  Json results = Json::object();
  if (workspace.holds(folder / "results.json")) results = read_json(folder / "results.json");
  Json summary{{"id", workspace.id_of(folder)},
               {"kind", kind},
               {"name", text_of(member(record, "name"))},
               {"status", status},
               {"active", active},
               {"model", particular_of(record, "model")},
               {"serial", particular_of(record, "serial")},
               {"time", text_of(member(record, measures ? "started" : "analysed"))},
               {"simulated", member(record, "simulated") == true},
               {"reason", text_of(member(record, "reason"))},
               {"unsafe", member(record, "left_unsafe") == true},
               {"accepted", member(record, "accepted")},
               {"axes", member(record, "axes")},
               {"sensors", member(record, "sensors")},
               {"devices", member(record, "devices")},
               {"report", workspace.holds(report_in(workspace, folder))},
               {"instruments", instruments_in(workspace, folder)},
               {"labels", member(results, "labels")},
               {"results", member(results, "results")},
               {"warnings", member(results, "warnings")}};
  if (kind == "campaign") add_campaign(record, summary);
  return summary;
}

Json Workspace::summaries(const std::vector<fs::path>& folders) const {
  Json all = Json::array();
  for (const fs::path& folder : folders) {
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
  for (const fs::path& folder : list(0.1).folders()) {
    if (is_going_on(folder)) return id_of(folder);
  }
  return std::nullopt;
}

fs::path Workspace::result_folder(const std::string& id) const {
  for (const double age_s : {5.0, 0.0}) {
    for (const fs::path& folder : list(age_s).folders()) {
      if (id_of(folder) == id) return folder;
    }
  }
  throw Refusal{404, "there is no such run in this folder"};
}

}  // namespace lambert::core
