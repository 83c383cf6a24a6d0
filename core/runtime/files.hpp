// Files as bytes: durable writing, and checksums.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include <lambert/error.hpp>

namespace lambert::core {

namespace fs = std::filesystem;

// "cannot DOING PATH: REASON", from errno.
Error disk_fault(std::string_view doing, const fs::path& path);

class AppendWitness;

class File {
 public:
  File() = default;
  File(fs::path path, int open_flags);
  File(File&& other) noexcept { *this = std::move(other); }
  File& operator=(File&& other) noexcept;
  ~File();

  int descriptor() const { return descriptor_; }
  const fs::path& path() const { return path_; }
  void write(std::string_view bytes) const;
  void sync() const;
  // False if another holds the lock. It belongs to the open file, so a child shares it. A folder can be
  // locked too.
  bool try_lock() const;
  // Whether another has locked this file, which must not be a folder. Asking does not take the lock.
  bool is_locked() const;

 private:
  fs::path path_;
  int descriptor_ = -1;
  std::shared_ptr<AppendWitness> witness_;
};

// A file that appears under its name only when it is whole.
class PendingFile {
 public:
  explicit PendingFile(fs::path destination);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  const File& file() const { return file_; }
  void commit();

 private:
  fs::path destination_;
  File file_;
};

enum class Durability { synced, cached };

// Replaces the file in one step. `cached` suits what can be made again after a power cut.
void replace_file(const fs::path& path, std::string_view bytes, Durability durability = Durability::synced);

// Makes the folder, or accepts it if it is empty.
void claim_empty_folder(const fs::path& folder);

void for_each_block(const fs::path& path, const std::function<void(std::string_view)>& take);
std::string read_bytes(const fs::path& path);

std::string sha256_of_file(const fs::path& path, std::uint64_t most_bytes = UINT64_MAX);

}  // namespace lambert::core
