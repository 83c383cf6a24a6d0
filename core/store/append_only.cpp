#include "store/append_only.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <condition_variable>
#include <mutex>
#include <tuple>

#include "runtime/threads.hpp"

namespace lambert::core {

AppendOnlyFile::AppendOnlyFile(const fs::path& path)
    : file_(path, O_WRONLY | O_APPEND), size_(fs::file_size(path)) {
  // Syncing can take long, so it has a thread of its own.
  syncer_ = start_helper_thread([this](const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any alarm;
    std::unique_lock lock(mutex);
    while (
        !alarm.wait_for(lock, stop, std::chrono::milliseconds(500), [&] { return stop.stop_requested(); })) {
      if (dirty_.exchange(false) && fdatasync(file_.descriptor()) != 0 && errno != EINVAL)
        sync_error_ = errno;
    }
  });
}

void AppendOnlyFile::append(std::string_view row) {
  if (sync_error_ != 0) {
    errno = sync_error_;
    throw disk_fault("write", file_.path());
  }
  try {
    file_.write(row);
  } catch (const Error&) {
    std::ignore = ftruncate(file_.descriptor(), static_cast<off_t>(size_));
    throw;
  }
  size_ += row.size();
  dirty_.store(true, std::memory_order_relaxed);
}

void AppendOnlyFile::finish() {
  syncer_ = {};
  file_.sync();
}

}  // namespace lambert::core
