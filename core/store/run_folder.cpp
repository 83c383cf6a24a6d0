#include "store/run_folder.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <fmt/format.h>

#include "store/json.hpp"
#include "text/words.hpp"

namespace lambert::core {

Json RunFolder::record() const {
  if (!fs::exists(record_file()))
    throw bad_input(fmt::format("{} is not a run folder: it has no run.json", path.string()));
  Json record = read_json(record_file());
  if (member(record, "lambert") != kFormat) {
    throw bad_input(fmt::format(
        "{}: this Lambert reads format {}, but the run is of format '{}'; it may need a newer Lambert",
        record_file().string(), kFormat, text_of(member(record, "lambert"))));
  }
  return record;
}

void RunFolder::save(const Json& record) const { replace_file(record_file(), dump(record)); }

void RunFolder::conclude(Json& record, const std::string& status, const std::string& reason) const {
  std::error_code ignored;
  for (const fs::path& passing : {live(), commands(), process(), path / ".reserve"})
    fs::remove(passing, ignored);
  record["status"] = status;
  record["finished"] = utc_now();
  record.erase("reason");
  if (!reason.empty()) record["reason"] = reason;
  record["readings_sha256"] = sha256_of_file(readings());
  if (fs::exists(samples(), ignored)) record["samples_sha256"] = sha256_of_file(samples());
  save(record);
}

void RunFolder::lock() {
  lock_ = File(readings(), O_WRONLY | O_CREAT);
  if (!lock_.try_lock()) {
    throw bad_input(fmt::format(
        "{} is still being written by a running Lambert; wait for it, or stop it first", path.string()));
  }
}

bool RunFolder::is_being_written() const {
  std::error_code ignored;
  return fs::is_regular_file(readings(), ignored) && File(readings(), O_RDONLY).is_locked();
}

fs::path default_folder(const std::string& stem, const fs::path& parent) {
  const std::string name =
      fmt::format("{}-{:%Y%m%d-%H%M%S}", file_name_from(stem), fmt::localtime(std::time(nullptr)));
  fs::path folder = parent / name;
  for (int copy = 2; fs::exists(folder); ++copy) folder = parent / fmt::format("{}-{}", name, copy);
  return folder;
}

}  // namespace lambert::core
