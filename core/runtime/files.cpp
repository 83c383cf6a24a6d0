#include "runtime/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
// The plain SHA-256 functions; those that replace them take 3 ms to start, a tenth of a short command.
#define OPENSSL_API_COMPAT 10101
#include <openssl/sha.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <span>
#include <vector>

#include "runtime/witness.hpp"

namespace lambert::core {
namespace {

fs::path temporary_beside(const fs::path& path) {
  return path.parent_path() / fmt::format(".{}.{}.part", path.filename().string(), getpid());
}

struct flock whole_file() { return {.l_type = F_WRLCK, .l_whence = SEEK_SET}; }

}  // namespace

Error disk_fault(std::string_view doing, const fs::path& path) {
  return fault(fmt::format("cannot {} {}: {}", doing, path.string(), std::strerror(errno)));
}

File::File(fs::path path, int open_flags)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), open_flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw disk_fault((open_flags & O_ACCMODE) == O_RDONLY ? "read" : "write", path_);
  if ((open_flags & O_APPEND) != 0) witness_ = AppendWitness::of(path_);
}

File& File::operator=(File&& other) noexcept {
  std::swap(path_, other.path_);
  std::swap(descriptor_, other.descriptor_);
  std::swap(witness_, other.witness_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::write(std::string_view bytes) const {
  if (witness_) witness_->expect(bytes);
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw disk_fault("write", path_);
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void File::sync() const {
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) throw disk_fault("write", path_);
}

bool File::try_lock() const {
  // The kind of lock that can be tested needs a file that is open for writing.
  if (fs::is_directory(path_)) return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
  struct flock request = whole_file();
  return fcntl(descriptor_, F_OFD_SETLK, &request) == 0 || (errno != EAGAIN && errno != EACCES);
}

bool File::is_locked() const {
  struct flock request = whole_file();
  return fcntl(descriptor_, F_OFD_GETLK, &request) == 0 && request.l_type != F_UNLCK;
}

PendingFile::PendingFile(fs::path destination)
    : destination_(std::move(destination)),
      file_(temporary_beside(destination_), O_WRONLY | O_CREAT | O_TRUNC) {}

PendingFile::~PendingFile() { ::unlink(file_.path().c_str()); }

void PendingFile::commit() {
  if (::rename(file_.path().c_str(), destination_.c_str()) != 0) throw disk_fault("write", destination_);
}

void replace_file(const fs::path& path, std::string_view bytes, Durability durability) {
  PendingFile pending(path);
  pending.file().write(bytes);
  if (durability == Durability::synced) pending.file().sync();
  pending.commit();
}

void claim_empty_folder(const fs::path& folder) {
  std::error_code error;
  if (fs::exists(folder, error) && !(fs::is_directory(folder, error) && fs::is_empty(folder, error))) {
    throw bad_input(fmt::format(
        "{} is not an empty folder, and Lambert never overwrites; choose another --out", folder.string()));
  }
  fs::create_directories(folder, error);
  if (error) throw fault(fmt::format("cannot make the folder {}: {}", folder.string(), error.message()));
}

void for_each_block(const fs::path& path, const std::function<void(std::string_view)>& take) {
  const File file(path, O_RDONLY);
  std::vector<char> block(std::size_t{1} << 15);
  while (const ssize_t count = ::read(file.descriptor(), block.data(), block.size())) {
    if (count < 0 && errno != EINTR) throw disk_fault("read", path);
    if (count > 0) take({block.data(), static_cast<std::size_t>(count)});
  }
}

std::string read_bytes(const fs::path& path) {
  std::string bytes;
  for_each_block(path, [&](std::string_view block) { bytes += block; });
  return bytes;
}

std::string sha256_of_file(const fs::path& path, std::uint64_t most_bytes) {
  SHA256_CTX context;
  SHA256_Init(&context);
  for_each_block(path, [&](std::string_view block) {
    const std::size_t count = std::min<std::uint64_t>(block.size(), most_bytes);
    SHA256_Update(&context, block.data(), count);
    most_bytes -= count;
  });
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256_Final(digest.data(), &context);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace lambert::core
