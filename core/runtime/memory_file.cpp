#include "runtime/memory_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <tuple>

#include "runtime/files.hpp"

namespace lambert::core {

MemoryFile::MemoryFile() : descriptor_(memfd_create("lambert", MFD_CLOEXEC)) {
  if (descriptor_ < 0) throw disk_fault("make", "a file in memory");
  fcntl(descriptor_, F_SETFL, O_APPEND);
}

MemoryFile::~MemoryFile() { close(descriptor_); }

void MemoryFile::append(std::string_view text) const {
  std::ignore = write(descriptor_, text.data(), text.size());
}

std::string MemoryFile::contents() const {
  std::string text;
  std::array<char, 16384> block{};
  for (ssize_t count = 0;
       (count = pread(descriptor_, block.data(), block.size(), static_cast<off_t>(text.size()))) > 0;)
    text.append(block.data(), static_cast<std::size_t>(count));
  return text;
}

}  // namespace lambert::core
