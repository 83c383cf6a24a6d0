#include "analysis/correction.hpp"

#include <fmt/format.h>

#include "analysis/history.hpp"
#include "analysis/source.hpp"
#include "analysis/stored_calibration.hpp"
#include "store/provenance.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

Json json_of(const std::vector<Fact>& facts) {
  Json json = Json::object();
  for (const Fact& fact : facts) json[fact.name] = fact.text.empty() ? Json(fact.value) : Json(fact.text);
  return json;
}

fs::path shortened(const fs::path& path) {
  const fs::path from_here = fs::proximate(path);
  return *from_here.begin() == ".." ? path : from_here;
}

// Where each calibration goes on the corrector's shelf, and its path.
std::vector<std::pair<std::string, fs::path>> calibrations_named(const Value& header,
                                                                 const fs::path& common) {
  std::vector<std::pair<std::string, fs::path>> named;
  const Value* history = header.find("sensors");
  const bool has_entries = history != nullptr && !history->items.empty();
  bool common_needed = !has_entries;
  for (std::size_t i = 0; has_entries && i < history->items.size(); ++i) {
    const Value* own = history->items[i].find("calibration");
    for (std::size_t k = 0; own != nullptr && k < own->items.size(); ++k)
      named.emplace_back(fmt::format("sensors.{}.calibration.{}.", i, k),
                         shortened(own->items[k].text_of("path")));
    if (own != nullptr && !own->items.empty()) continue;
    if (common.empty())
      throw error_at(history->items[i].place,
                     "this sensor has no 'calibration', and no --calibration is given");
    common_needed = true;
  }
  if (common_needed && common.empty())
    throw bad_input("--calibration is required, unless the --with file has 'sensors:'");
  if (!common_needed && !common.empty())
    throw bad_input(
        "every entry of 'sensors:' names its own calibration, so --calibration would have no effect; leave "
        "one of them out");
  if (common_needed) named.emplace(named.begin(), "", common);
  return named;
}

// Each entry's own `correction:`, in order.
Node corrections_of(const Node& history) {
  Node list{.kind = Node::Kind::list, .place = history.place};
  for (const Node& entry : history.is(Node::Kind::list) ? std::span(history.items) : std::span(&history, 1)) {
    const Node* own = entry.find("correction");
    list.items.push_back(own != nullptr ? *own : Node{.kind = Node::Kind::map, .place = entry.place});
  }
  return list;
}

}  // namespace

template <class Function, class... Arguments>
void Correction::call(Function lambert_corrector::*function, Arguments... arguments) {
  const InPlugin inside(corrector_->label);
  corrector_->as<lambert_corrector>(LAMBERT_ROLE_CORRECTOR)(function, arguments...);
}

Correction::Correction(const fs::path& calibration, const fs::path& with, const Overrides& overrides,
                       bool keep)
    : Setup(with, overrides) {
  ask_for_columns(*this);
  if (keep) {
    const Place place{std::make_shared<const Origin>(Origin{"--keep", {}, false})};
    set_input(*this, "keep", {.kind = Node::Kind::scalar, .place = place, .text = "yes"});
  }
  create_corrector();
  const Pipeline own_stages(with.empty() && overrides.sets.empty() ? nullptr : node("analysis"), registry,
                            services, binder);
  problems.raise();

  Data shelf = load_calibrations(calibration);
  add_history(header, shelf);
  add_facts(header.find("instrument"), shelf);
  // Stages that need no data, such as a model of the direct fraction; the others give no result.
  shelve(own_stages.run({}).stages, "", shelf);
  calibrate(shelf);
}

void Correction::create_corrector() {
  correction_ = node("correction") != nullptr ? *node("correction")
                                              : Node{.kind = Node::Kind::map, .place = document.root.place};
  if (node("sensors") != nullptr && correction_.is(Node::Kind::map))
    correction_.set("sensors", corrections_of(*node("sensors")));
  const Node* method = correction_.find("method");
  if (const Plugin* plugin = registry.require(method != nullptr ? *method : registry.default_for("corrector"),
                                              LAMBERT_ROLE_CORRECTOR, "correction method", problems)) {
    settings_ = binder.bind(correction_, plugin->parameters, {"method"});
    if (settings_.sound) corrector_ = Instance::create(*plugin, "correction", settings_, services, problems);
  }
}

Data Correction::load_calibrations(const fs::path& common) {
  Data shelf;
  std::map<fs::path, StoredCalibration> loaded;
  Json records = Json::array(), warnings = Json::array(), verdict;
  for (const auto& [place, path] : calibrations_named(header, common)) {
    const auto [entry, fresh] = loaded.try_emplace(path, path, registry);
    const StoredCalibration& stored = entry->second;
    // In front of the history's own facts, among which is the path in full.
    for (const Fact& fact : stored.data.facts) shelf.facts.emplace_back(fact).name.insert(0, place);
    for (const Table& table : stored.data.tables) shelf.tables.emplace_back(table).name.insert(0, place);
    if (!fresh) continue;
    calibration_paths_.push_back(path);
    records.push_back(stored.record);
    for (const std::string& warning : stored.warnings()) warnings.push_back(warning);
    if ((verdict.is_null() || verdict == "pass") && !stored.record["verdict"].is_null())
      verdict = stored.record["verdict"];
  }
  basis = {{"lambert", 1},
           {"program", program_version()},
           {"made", utc_now()},
           {"output", ""},
           {"calibration", records[0]["path"]},
           {"calibration_files", records[0]["files"]},
           {"calibrations", records},
           {"verdict", verdict},
           {"correction", nullptr},
           {"method", nullptr},
           {"inputs", Json::array()},
           {"warnings", warnings}};
  return shelf;
}

void Correction::calibrate(const Data& shelf) {
  Outcome said;
  try {
    abi::Arena arena;
    const lambert_sink sink = said.sink();
    call(&lambert_corrector::calibrate, abi::export_data(shelf, arena), &sink);
  } catch (const Error& e) {
    if (e.parameter().empty()) throw;
    throw Error(e.status(), fmt::format("{}: {}", settings_.place_of(e.parameter()).text(), e.what()));
  }
  basis["correction"] = json_of(said.data.facts);
  basis["method"] = said.methods;
  for (const std::string& warning : said.warnings) basis["warnings"].push_back(warning);

  const auto listed = [](const Json& items, const char* between, auto text) {
    std::string all;
    for (const Json& item : items) all += (all.empty() ? "" : between) + text(item);
    return all;
  };
  about_ = std::move(said.data);
  for (const auto& [name, text] : std::map<std::string, std::string>{
           {"calibration",
            listed(basis["calibrations"], ", ", [](const Json& c) { return text_of(c["path"]); })},
           {"calibration_sha256", listed(basis["calibrations"], ", ",
                                         [](const Json& c) { return text_of(c["files"][0]["sha256"]); })},
           {"calibration_verdict", text_of(basis["verdict"])},
           {"calibration_warnings", listed(basis["warnings"], "\n", text_of)},
           {"history", fmt::format("{} {} correct", text_of(basis["made"]), program_version())},
           {"comment", listed(basis["method"], " ", text_of)}}) {
    if (!text.empty()) about_.facts.push_back({.name = name, .text = text});
  }
}

std::vector<fs::path> Correction::own_files() const {
  std::vector<fs::path> files = input_files();
  files.insert(files.end(), calibration_paths_.begin(), calibration_paths_.end());
  return files;
}

void Correction::survey(Batch& batch) {
  if (about_.find_fact("survey") == nullptr) return;
  batch.for_each([&](const InputFile& file) {
    Json unused;
    feed(batch, file.path, "survey", nullptr, unused);
  });
}

Json Correction::new_record(const fs::path& out) const {
  Json record = basis;
  record["output"] = out.string();
  return record;
}

void Correction::feed(Batch& batch, const fs::path& input, const std::string& pass, SeriesFile* output,
                      Json& record) {
  Outcome source, corrected;
  std::optional<Table> kept;
  std::uint64_t rows = 0;
  const lambert_sink sink = corrected.sink();
  corrected.on_table = [&](const lambert_table& table) {
    if (output != nullptr) output->append(table, kept ? &*kept : nullptr);
  };
  source.on_table = [&](const lambert_table& table) {
    if (abi::text(table.name) == "kept") return void(kept = abi::import_table(table));
    if (rows == 0) {
      add_facts(header.find("site"), source.data);
      Data facts = source.data;
      facts.facts.push_back({.name = "path", .text = input.string()});
      facts.facts.push_back({.name = "pass", .text = pass});
      abi::Arena arena;
      call(&lambert_corrector::begin, abi::export_data(facts, arena), &sink);
    }
    call(&lambert_corrector::correct, &table, &sink);
    rows += table.rows;
  };
  batch.read(input, source);
  if (rows == 0 && source.data.find_fact("rows_left_out") == nullptr)
    throw bad_input("it has no rows of data");
  if (rows > 0) call(&lambert_corrector::end, &sink);
  if (output == nullptr) return;

  if (const std::vector<std::string> dropped = output->take_dropped(); !dropped.empty())
    corrected.warnings.push_back(fmt::format("the first file lacks its columns '{}', so those are not kept",
                                             fmt::join(dropped, "', '")));
  record["inputs"].push_back({{"path", fs::absolute(input).string()},
                              {"bytes", fs::file_size(input)},
                              {"reader", source.plugin},
                              {"read_as", source.methods},
                              {"facts", json_of(source.data.facts)},
                              {"rows", rows},
                              {"flagged", json_of(corrected.data.facts)}});
  for (const Outcome* part : {&source, &corrected}) {
    for (const std::string& warning : part->warnings)
      record["warnings"].push_back(input.string() + ": " + warning);
  }
}

// Rows cannot be taken back from a writer. So if a file fails after some were written, the others are tried
// to the end, and the output is then made again from those that are sound.
Json Correction::into_one(Batch& batch, const fs::path& out) {
  survey(batch);
  for (int pass = 1;; ++pass) {
    SeriesFile output(out, about_, *this);
    Json record = new_record(out);
    std::uint64_t sound_rows = 0;
    batch.for_each([&](const InputFile& file) {
      const std::uint64_t before = output.rows;
      feed(batch, file.path, std::to_string(pass), &output, record);
      sound_rows += output.rows - before;
    });
    batch.require_some();
    if (sound_rows != output.rows) continue;
    for (const Batch::Failure& failure : batch.failures())
      record["failed"].push_back({{"path", fs::absolute(failure.path).string()}, {"error", failure.why}});
    if (output.rows == 0) throw batch.no_rows();
    output.finish(dump(record));
    return record;
  }
}

void Correction::into_each(Batch& batch, const std::function<fs::path(const InputFile&)>& out_for,
                           const std::function<void(const Json&)>& done) {
  survey(batch);
  bool any = false;
  batch.for_each([&](const InputFile& file) {
    const fs::path out = out_for(file);
    fs::create_directories(out.parent_path());
    SeriesFile output(out, about_, *this);
    Json record = new_record(out);
    feed(batch, file.path, "1", &output, record);
    if (output.rows == 0) return;
    output.finish(dump(record));
    done(record);
    any = true;
  });
  batch.require_some();
  if (!any) throw batch.no_rows();
}

}  // namespace lambert::core
