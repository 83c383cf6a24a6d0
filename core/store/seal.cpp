#include "store/seal.hpp"

#include <fmt/format.h>

#include <lambert/strings.hpp>

#include "store/json.hpp"
#include "store/records.hpp"

namespace lambert::core {

std::vector<std::string> files_in(const fs::path& folder) {
  std::vector<std::string> names;
  for (auto entry = fs::recursive_directory_iterator(folder); entry != end(entry); ++entry) {
    const std::string name = entry->path().lexically_relative(folder).string();
    if (entry->path().filename().string().starts_with('.') ||
        (entry->is_directory() && stands_alone(entry->path()))) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file() && name != kSealFile && !contains(name, "\n")) {
      names.push_back(name);
    }
  }
  std::ranges::sort(names);
  return names;
}

void seal(const fs::path& folder, Checksums known) {
  std::string text;
  for (const std::string& name : files_in(folder))
    text += fmt::format("{}  {}\n", known[name].empty() ? sha256_of_file(folder / name) : known[name], name);
  replace_file(folder / kSealFile, text, Durability::cached);
}

Checksums read_seal(const fs::path& folder) {
  constexpr std::size_t kDigits = 64;
  const fs::path path = folder / kSealFile;
  Checksums listed;
  if (!fs::exists(path)) return listed;
  const std::string text = read_bytes(path);
  std::vector<std::string_view> lines = split(text, '\n');
  if (lines.size() > 1 && lines.back().empty()) lines.pop_back();
  for (const std::string_view line : lines) {
    if (line.find_first_not_of("0123456789abcdef") != kDigits || line.substr(kDigits, 2) != "  " ||
        line.substr(kDigits + 2).starts_with('/') || contains(line, "../")) {
      throw bad_input(fmt::format("{}:{}: is damaged: expected a checksum and the name of a file",
                                  path.string(), listed.size() + 1));
    }
    listed[std::string(line.substr(kDigits + 2))] = line.substr(0, kDigits);
  }
  return listed;
}

std::vector<std::string> departures(const fs::path& folder, const Checksums& listed) {
  std::vector<std::string> found;
  for (const auto& [name, checksum] : listed) {
    const fs::path path = folder / name;
    if (!fs::is_regular_file(path)) {
      found.push_back(path.string() + " is missing");
    } else if (sha256_of_file(path) != checksum) {
      found.push_back(path.string() + " has been changed");
    }
  }
  return found;
}

bool results_are_as_sealed(const fs::path& folder) {
  const fs::path whole = whole_folder(folder);
  const std::string start =
      (whole == folder ? "results" : instrument_folder("", fs::canonical(folder).filename()) / "results")
          .string();
  Checksums listed = read_seal(whole);
  std::erase_if(listed, [&](const auto& entry) { return !entry.first.starts_with(start); });
  return departures(whole, listed).empty();
}

std::string breach_of_seal(const fs::path& folder, const Checksums& checked) {
  std::vector<std::string> found;
  if (!fs::exists(folder / kSealFile) && fs::exists(folder / "report.html") &&
      record_in(folder).contains("seal"))
    found.push_back(fmt::format("{} is missing", kSealFile));
  Checksums listed;
  try {
    listed = read_seal(folder);
  } catch (const Error& e) {
    if (e.status() != LAMBERT_BAD_INPUT) throw;
    found.push_back(fmt::format("{} is damaged", kSealFile));
  }
  const char* record = fs::exists(folder / "analysis.json") ? "analysis.json" : "run.json";
  if (!listed.empty() && !listed.contains(record)) found.push_back(fmt::format("{} is not in it", record));
  for (const auto& [name, checksum] : listed) {
    const bool is_record = name.ends_with("results.json") || name.ends_with("instrument.json");
    const auto known = checked.find(name);
    if (name == "run.log" || (is_derived(name) && !is_record) ||
        (known != checked.end() && known->second == checksum))
      continue;
    if (!departures(folder, {{name, checksum}}).empty())
      found.push_back(name + (fs::exists(folder / name) ? " has been changed" : " is missing"));
  }
  return found.empty() ? "" : fmt::format("seal is broken ({})", fmt::join(found, ", "));
}

bool is_derived(std::string_view name) {
  return name == "results.json" || name == "report.html" || name == "certificate.xml" ||
         name.starts_with("results/") || name.starts_with("instruments/");
}

}  // namespace lambert::core
