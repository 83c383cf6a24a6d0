#include <zip.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <list>

#include "analysis/pipeline.hpp"
#include "analysis/source.hpp"
#include "analysis/spectra_direct_fraction/tuv.hpp"
#include "config/units.hpp"
#include "engine/experiment.hpp"
#include "runtime/log.hpp"
#include "stations/times.hpp"
#include "stations/units.hpp"
#include "store/readings.hpp"
#include "store/seal.hpp"
#include "store/spectra.hpp"
#include "targets.hpp"
#include "text/tables.hpp"

namespace lambert::core {
namespace {

// Mutations of a whole workbook would only break its checksums, so the parts are fuzzed, between form feeds.
fs::path as_workbook(const std::string& bytes) {
  fs::path file = as_file("");
  zip_t* book = zip_open(file.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  const auto parts = split(bytes, '\f');
  const std::array names{"xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml",
                         "xl/workbook.xml", "xl/_rels/workbook.xml.rels"};
  for (std::size_t i = 0; i < std::min(parts.size(), names.size()); ++i)
    zip_file_add(book, names[i], zip_source_buffer(book, parts[i].data(), parts[i].size(), 0), 0);
  zip_close(book);
  return file;
}

// `input` is the block of that name.
Fuzzed reader(const std::string& input) {
  const auto setup = std::make_shared<Setup>("", Overrides());
  setup->registry.all(LAMBERT_ROLE_READER);
  return [setup, input](const std::string& bytes) {
    Problems problems;
    Binder binder(problems);
    const Node settings = yaml(input, problems);
    const FileReader chosen(as_file(bytes), &settings, setup->registry, setup->services, binder);
    problems.raise();
    Outcome outcome;
    chosen.read(outcome);
  };
}

// Some files are only passed on by their reader, and are parsed by the method. Each `analysis:` block is
// tried.
Fuzzed methods(const std::string& format, const std::vector<std::string>& blocks) {
  const auto setup = std::make_shared<Setup>("", Overrides());
  setup->registry.all();
  const auto pipelines = std::make_shared<std::list<Pipeline>>();
  for (const std::string& block : blocks) {
    const Node stages = yaml(block, setup->problems);
    pipelines->emplace_back(&stages, setup->registry, setup->services, setup->binder);
  }
  setup->problems.raise();
  return [setup, pipelines, format](const std::string& bytes) {
    const Node settings = yaml("{format: " + format + "}", setup->problems);
    Outcome source;
    FileReader(as_file(bytes), &settings, setup->registry, setup->services, setup->binder).read(source);
    for (const Pipeline& pipeline : *pipelines) {
      try {
        pipeline.run(source);
      } catch (const Error& e) {
        if (e.status() == LAMBERT_INTERNAL) throw;
      }
    }
  };
}

// A stage reads the files that its settings name when it is made. The bytes stand for each FILE.
Fuzzed named_files(const std::string& block) {
  const auto setup = std::make_shared<Setup>("", Overrides());
  setup->registry.all();
  return [setup, block](const std::string& bytes) {
    Problems problems;
    Binder binder(problems);
    const Node stages = yaml(replace_all(block, "FILE", as_file(bytes).string()), problems);
    const Pipeline made(&stages, setup->registry, setup->services, binder);
  };
}

Fuzzed choose(const std::string& name) {
  if (Fuzzed found = target_of_instruments(name)) return found;
  if (name == "experiment") {
    Registry().all();  // libFuzzer must see every library before it starts
    return [](const std::string& bytes) { Experiment(as_file(bytes), {}); };
  }
  if (name == "quantity") return [](const std::string& text) { parse_quantity(text, "deg"); };
  if (name == "stamp") return [](const std::string& text) { stations::parse_stamp(text, "dmy"); };
  if (name == "table") return [](const std::string& bytes) { read_table(as_file(bytes)); };
  if (name == "xlsx") return [](const std::string& bytes) { read_table(as_workbook(bytes)); };
  if (name == "readings") {
    return [](const std::string& bytes) {
      load_readings(as_file(bytes));
      repair_readings(as_file(bytes), {{{"arm", "deg"}}, {{"radiometer", "V"}}});
    };
  }
  if (name == "spectra")
    return [](const std::string& bytes) { wavelengths_of(load_spectra(as_file(bytes))); };
  if (name == "seal")
    return [](const std::string& bytes) { read_seal(as_file(bytes, kSealFile).parent_path()); };
  if (name == "frm4soc") {
    const auto exported = [](const std::string& method) {
      return "{s: {method: " + method + "}, e: {method: export_frm4soc, from: s, laboratory: L}}";
    };
    return methods(name, {exported("lamp_calibration"), exported("temperature_response"),
                          exported("cosine_response"), "{s: {method: linearity}}"});
  }
  if (name == "spectral_table") {
    return methods(name, {"{s: {method: spectral_responsivity}, f: {method: cie_f1}}",
                          "{s: {method: standard_lamp}}", "{s: {method: standard_lamp, degree: 3}}"});
  }
  if (name == "angular_table")
    return methods(name,
                   {"{s: {method: cosine_response}, d: {method: diffuse_factor}, f: {method: cie_f2}}"});
  if (name == "uv_scans") {
    return named_files(
        "{s: {method: cosine_response}, m: {method: uv_matrix}, c: {method: coscor, r: 0.5}, "
        "u: {method: uv_calibration, scans: FILE, zone: Europe/Zurich}}");
  }
  if (name == "station_csv") return reader("{format: station_csv, zone: Europe/Madrid, stamp: end}");
  if (name == "station_columns")
    return reader("{format: station_csv, zone: UTC, stamp: end, site: {latitude: 47, longitude: 8}}");
  if (name == "station_formats") return reader("{}");
  if (name == "unit") return [](const std::string& text) { stations::parse_heading(text); };
  if (name == "tuv") return [](const std::string& text) { spectra::parse_tuv(text, "fuzz"); };
  if (name == "campbell_toa5") return reader("{format: campbell_toa5, zone: UTC, global: 3}");
  return reader("{format: " + name + "}");
}

// It is never destroyed: at exit, the plugins that it uses have gone before it.
Fuzzed& fuzzed() {
  static auto* const chosen = new Fuzzed;
  return *chosen;
}

}  // namespace
}  // namespace lambert::core

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*words*/) {
  lambert::core::log::keep_quiet();
  lambert::core::fuzzed() = lambert::core::choose(lambert::abi::text(std::getenv("FUZZ_TARGET")));
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t count) {
  try {
    lambert::core::fuzzed()(std::string(reinterpret_cast<const char*>(bytes), count));
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_INTERNAL) return 0;
    std::fprintf(stderr, "internal fault: %s\n", e.what());
    std::abort();
  }
  return 0;
}
