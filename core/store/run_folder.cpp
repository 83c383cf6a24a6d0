#include "store/run_folder.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <fmt/format.h>

#include "runtime/witness.hpp"
#include "store/json.hpp"
#include "store/provenance.hpp"
#include "store/records.hpp"
#include "store/seal.hpp"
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
  record.erase("files_sha256");
  const std::array kept_otherwise{readings(), record_file(), experiment(), log()};
  for (const std::string& name : files_in(path)) {
    if (std::ranges::count(kept_otherwise, path / name) == 0 && !is_derived(name) &&
        !name.starts_with("inputs/"))
      record["files_sha256"][name] = sha256_of_file(path / name);
  }
  try {
    save(record);
  } catch (const Error&) {
    mark_as_failed(record_file());
    throw;
  }
  if (status == "complete") AppendWitness::dismiss(path);
}

void RunFolder::seal() const { core::seal(path, measured_files(record())); }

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
