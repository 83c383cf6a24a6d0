#include "analysis/batch.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "runtime/log.hpp"

namespace lambert::core {
namespace {

// The lines of plain text above the first that starts with a digit; nothing if that is not near.
std::string read_head(const fs::path& file) {
  std::string start(4096, '\0');
  std::error_code none;
  if (fs::is_regular_file(file, none)) std::ifstream(file).read(start.data(), std::ssize(start));
  start.resize(std::min(start.find('\0'), start.size()));
  for (std::size_t end = 0; (end = start.find('\n', end + 1)) != std::string::npos;) {
    const std::size_t first = start.find_first_not_of(" \t\"", end + 1);
    if (first != std::string::npos && start[first] >= '0' && start[first] <= '9') return start.substr(0, end);
  }
  return "";
}

std::string kind_of_message(const std::string& message) {
  const std::size_t place = message.find(": ");
  std::string kind;
  for (const std::string_view word :
       split_words(std::string_view(message).substr(place == std::string::npos ? 0 : place))) {
    if (word.find_first_of("0123456789/") == std::string_view::npos) kind.append(word).append(" ");
  }
  return kind;
}

}  // namespace

Batch::Batch(Setup& setup, std::vector<InputFile> all)
    : files(std::move(all)), setup_(setup), start_s_(wall_s()) {
  for (const InputFile& file : files) {
    std::error_code unknown;
    const std::uintmax_t size = fs::file_size(file.path, unknown);
    total_bytes_ += bytes_.emplace_back(unknown ? 1 : static_cast<double>(size) + 1);
  }
}

void Batch::show_progress(const InputFile& file, double done_bytes) {
  constexpr double kLongBytes = 4e6, kLong_s = 1;
  const double fraction = done_bytes / total_bytes_;
  if ((total_bytes_ > kLongBytes || wall_s() > start_s_ + kLong_s) && progress_.due(fraction))
    progress_.show(fraction, fmt::format("file {} of {}: the rows of {}", &file - files.data() + 1,
                                         files.size(), file.name.string()));
}

void Batch::for_each(const std::function<void(const InputFile&)>& work) {
  double done_bytes = 0;
  for (std::size_t i = 0; i < files.size(); done_bytes += bytes_[i++]) {
    if (failed_.contains(i)) continue;
    checkpoint();
    setup_.services.on_progress = [this, i, done_bytes](double part) {
      show_progress(files[i], done_bytes + part * bytes_[i]);
    };
    try {
      show_progress(files[i], done_bytes);
      work(files[i]);
    } catch (const Error& e) {
      if (e.status() != LAMBERT_BAD_INPUT && e.status() != LAMBERT_NO_DATA) throw;
      const std::string path = files[i].path.string();
      failed_.emplace(
          i, Error(e.status(), contains(e.what(), path) ? e.what() : fmt::format("{}: {}", path, e.what())));
    }
  }
  setup_.services.on_progress = [](double) {};
}

void Batch::read(const fs::path& file, Outcome& into) {
  std::string head = files.size() > 1 ? read_head(file) : "";
  if (!reader_ || head.empty() || head != head_) {
    head_.clear();
    Problems problems;  // its own, since another file's reader may take the settings
    Binder binder(problems);
    reader_.emplace(file, setup_.node("input"), setup_.registry, setup_.services, binder,
                    setup_.node("site"));
    problems.raise();
    setup_.binder.paths.merge(binder.paths);
  }
  reader_->turn_to(file);
  head_.clear();  // a reader that has failed is not used again
  reader_->read(into);
  head_ = std::move(head);
}

void Batch::require_some() const {
  if (failed_.size() < files.size()) return;
  std::vector<std::string> messages;
  for (const Failure& failure : failures()) messages.push_back(failure.why);
  throw bad_input(fmt::format("{}", fmt::join(without_repeats(messages), "\n")));
}

Error Batch::no_rows() const {
  std::string message;
  for (const Failure& failure : failures()) message += failure.why + "\n";
  return bad_input(message + "no row of the input lies within input.period and outside input.exclude");
}

std::vector<Batch::Failure> Batch::failures() const {
  std::vector<Failure> all;
  all.reserve(failed_.size());
  for (const auto& [index, error] : failed_) all.push_back({files[index].path, error.what()});
  return all;
}

std::vector<std::string> without_repeats(const std::vector<std::string>& messages) {
  constexpr std::size_t kShown = 5;
  std::set<std::string_view> seen;
  std::map<std::string, std::pair<std::size_t, std::size_t>> kinds;  // how many, and where the last shown is
  std::vector<std::string> shown;
  for (const std::string& message : messages) {
    if (!seen.insert(message).second) continue;
    auto& [count, last] = kinds[kind_of_message(message)];
    if (++count > kShown) continue;
    last = shown.size();
    shown.push_back(message);
  }
  for (const auto& [kind, tally] : kinds) {
    if (tally.first > kShown)
      shown[tally.second] += fmt::format(" (and {} more like this)", tally.first - kShown);
  }
  return shown;
}

int report_failures(std::span<const Batch::Failure> failures, std::size_t files) {
  if (failures.empty()) return 0;
  for (const Batch::Failure& failure : failures) log::error(failure.why);
  log::error(
      fmt::format("{} of {} files could not be used; the output holds the others", failures.size(), files));
  return 2;
}

}  // namespace lambert::core
