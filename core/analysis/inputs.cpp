#include "analysis/inputs.hpp"

#include <fmt/format.h>

#include <array>
#include <fstream>
#include <map>
#include <set>

#include <lambert/strings.hpp>

#include "runtime/log.hpp"
#include "runtime/stop.hpp"

namespace lambert::core {
namespace {

// So that day 9 comes before day 10.
std::string with_padded_numbers(std::string_view name) {
  constexpr std::size_t kDigits = 20;
  std::string padded;
  while (!name.empty()) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789"), name.size());
    if (digits > 0) padded.append(kDigits - std::min(digits, kDigits), '0');
    padded += name.substr(0, std::max<std::size_t>(digits, 1));
    name.remove_prefix(std::max<std::size_t>(digits, 1));
  }
  return padded;
}

bool is_document(const fs::path& file) {
  static constexpr std::array kKinds{".yaml", ".yml", ".json", ".md",  ".html",
                                     ".pdf",  ".png", ".jpg",  ".docx"};
  const std::string name = lower(file.filename().string());
  return name.starts_with("readme") || name == "thumbs.db" || name == "desktop.ini" ||
         std::ranges::any_of(kKinds, [&](const char* kind) { return name.ends_with(kind); });
}

bool is_record_of_correct(const fs::path& file) {
  std::string start(64, '\0');
  std::ifstream(file).read(start.data(), std::ssize(start));
  return contains(start, "\"lambert\"");
}

class FolderWalk {
 public:
  explicit FolderWalk(const std::vector<fs::path>& others) {
    for (const fs::path& other : others) others_.emplace(other.filename(), other);
  }

  void add(const fs::path& folder, const fs::path& below) {
    checkpoint();
    std::map<std::pair<std::string, std::string>, fs::directory_entry> entries;
    std::set<std::string> names;
    std::error_code unreadable;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, unreadable)) {
      const std::string name = *names.insert(entry.path().filename().string()).first;
      if (!name.starts_with('.') && !name.starts_with("~$"))
        entries[{with_padded_numbers(name), name}] = entry;
    }
    if (unreadable) found.push_back({folder, below});  // reading it will fail, and say so
    for (const auto& [order, entry] : entries) {
      const std::string record = order.second + ".json";
      if (entry.is_directory()) {
        if (!entry.is_symlink() && !is_lamberts_folder(entry.path())) {
          add(entry.path(), below / order.second);
          continue;
        }
      } else if (!is_document(entry.path()) && !is_other(entry.path()) &&
                 !(names.contains(record) && is_record_of_correct(folder / record))) {
        found.push_back({entry.path(), below / order.second});
        continue;
      }
      passed_over.push_back(entry.path().string());
    }
  }

  std::vector<InputFile> found;
  std::vector<std::string> passed_over;

 private:
  bool is_other(const fs::path& file) const {
    const auto [first, last] = others_.equal_range(file.filename());
    std::error_code absent;
    return std::any_of(first, last,
                       [&](const auto& other) { return fs::equivalent(other.second, file, absent); });
  }

  std::multimap<fs::path, fs::path> others_;  // by name
};

}  // namespace

bool is_lamberts_folder(const fs::path& folder) {
  std::error_code none;
  return std::ranges::any_of(std::array{"run.json", "campaign.json", "analysis.json", "comparison.json"},
                             [&](const char* record) { return fs::exists(folder / record, none); });
}

std::vector<InputFile> find_inputs(const std::vector<fs::path>& given, const std::vector<fs::path>& others) {
  FolderWalk walk(others);
  for (const fs::path& path : given) {
    std::error_code none;
    const std::size_t before = walk.found.size();
    if (fs::is_directory(path, none) && !is_lamberts_folder(path)) {
      walk.add(path, "");
      if (walk.found.size() == before)
        throw bad_input(path.string() +
                        ": it holds no files of data, and is no run, since it has no run.json");
    } else {
      walk.found.push_back({path, path.filename()});
    }
  }
  if (const std::size_t count = walk.passed_over.size(); count > 0) {
    constexpr std::size_t kNamed = 3;
    walk.passed_over.resize(std::min(count, kNamed));
    log::notice(fmt::format("passed over, as documents, links to folders or Lambert's own: {}{}",
                            fmt::join(walk.passed_over, ", "),
                            count > kNamed ? fmt::format(" and {} more", count - kNamed) : ""));
  }
  return std::move(walk.found);
}

}  // namespace lambert::core
