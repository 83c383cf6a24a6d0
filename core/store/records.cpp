#include "store/records.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "store/json.hpp"
#include "store/run_folder.hpp"

namespace lambert::core {

bool stands_alone(const fs::path& folder) {
  return std::ranges::any_of(std::array{"run.json", "analysis.json", "comparison.json"},
                             [&](const char* record) { return fs::exists(folder / record); });
}

fs::path instrument_folder(const fs::path& folder, const std::string& sensor) {
  return folder / "instruments" / sensor;
}

fs::path whole_folder(const fs::path& folder) {
  return fs::exists(folder / "instrument.json") ? fs::canonical(folder).parent_path().parent_path() : folder;
}

Json record_in(const fs::path& folder) {
  for (const char* name : {"instrument.json", "analysis.json"}) {
    if (fs::exists(folder / name)) return read_json(folder / name);
  }
  return RunFolder(folder).record();
}

Json record_of(const Json& record, const std::string& sensor) {
  Json own = record;
  for (const char* key : {"instruments", "instruments_as_run", "certificates", "certificate", "accepted"})
    own.erase(key);
  own["sensor"] = sensor;
  own["instrument"] = member(member(record, "instruments"), sensor);
  if (const Json& as_run = member(member(record, "instruments_as_run"), sensor);
      !as_run.is_null() && as_run != own["instrument"])
    own["instrument_as_run"] = as_run;
  if (const Json& certificate = member(member(record, "certificates"), sensor); certificate.is_object())
    own["certificate"] = certificate;
  return own;
}

fs::path find_source(const fs::path& folder, const Json& record, const fs::path& path) {
  const fs::path now = fs::weakly_canonical(fs::absolute(folder)), then = text_of(member(record, "folder"));
  const fs::path name = (path.has_filename() ? path : path.parent_path()).filename();
  // Older records do not say where they were, but most lie beside their source.
  const std::array candidates =
      then.empty() ? std::array{path, now.parent_path() / name}
                   : std::array{now / fs::weakly_canonical(path).lexically_relative(then), path};
  for (const fs::path& candidate : candidates) {
    if (fs::exists(candidate)) return fs::weakly_canonical(candidate);
  }
  return path;
}

std::vector<fs::path> sources_of(const fs::path& folder, const Json& record) {
  if (!record.contains("source")) return {folder};
  if (!record.contains("joined")) return {find_source(folder, record, text_of(record.at("source")))};
  std::vector<fs::path> files;
  for (const Json& input : member(record, "inputs"))
    files.push_back(find_source(folder, record, text_of(member(input, "path"))));
  if (files.empty()) throw bad_input(folder.string() + ": its record names no input");
  return files;
}

void mark_as_failed(const fs::path& record_file) {
  constexpr std::string_view kBefore = "\n  \"status\": \"running\"", kAfter = "\n  \"status\":  \"failed\"";
  const std::size_t at = read_bytes(record_file).find(kBefore);
  if (at == std::string::npos) return;
  if (pwrite(File(record_file, O_WRONLY).descriptor(), kAfter.data(), kAfter.size(), static_cast<off_t>(at)) <
      0)
    throw disk_fault("write", record_file);
}

}  // namespace lambert::core
