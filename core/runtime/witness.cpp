#include "runtime/witness.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <optional>

#include <lambert/strings.hpp>

namespace lambert::core {

struct AppendWitness::Page {
  struct State {
    std::uint64_t length = 0, crc = 0;

    void add(std::string_view bytes) {
      length += bytes.size();
      crc = crc32_z(crc, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
    }
  };
  using Boot = std::array<char, 40>;

  const State& back(std::uint64_t steps) const { return states[(newest - steps) % states.size()]; }

  Boot boot{};
  std::uint64_t newest = 0;
  std::uint64_t newest_has_lines = 0;  // more than one
  std::array<State, 250> states{};     // a ring
};

namespace {

using WitnessPage = AppendWitness::Page;

constexpr const char* kWitnessFolder = ".witness";

fs::path& witnessed_folder() {
  static fs::path folder;
  return folder;
}

WitnessPage::Boot this_boot() {
  WitnessPage::Boot boot{};
  const int descriptor = ::open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return boot;
  std::ignore = ::read(descriptor, boot.data(), boot.size());
  ::close(descriptor);
  return boot;
}

std::vector<std::string> witnessed_files(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code none;
  for (const auto& entry : fs::recursive_directory_iterator(folder / kWitnessFolder, none)) {
    if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.'))
      names.push_back(entry.path().lexically_relative(folder / kWitnessFolder).string());
  }
  std::ranges::sort(names);
  return names;
}

// Unknown if the power may have failed, so that the page and the file reached the disk at different times.
std::optional<bool> is_as_witnessed(const fs::path& file, const WitnessPage& page) {
  if (!fs::is_regular_file(file)) return false;
  const bool same_boot = page.boot == this_boot();
  const std::uint64_t size = fs::file_size(file), kept = std::min(page.newest + 1, page.states.size() - 1);
  std::uint64_t steps = 0;
  while (steps < kept && page.back(steps).length > size) ++steps;
  if (steps == kept) return same_boot ? std::optional(false) : std::nullopt;

  const WitnessPage::State& then = page.back(steps);
  WitnessPage::State now;
  bool more_rows = false;
  for_each_block(file, [&](std::string_view block) {
    const std::size_t witnessed = std::min<std::uint64_t>(block.size(), then.length - now.length);
    now.add(block.substr(0, witnessed));
    more_rows = more_rows || contains(block.substr(witnessed), "\n");
  });
  if (now.crc != then.crc) return false;
  if (more_rows && !same_boot) return std::nullopt;
  // Whole lines beyond it can only be part of the one write that was under way.
  return !more_rows || (steps == 1 && page.newest_has_lines != 0);
}

}  // namespace

AppendWitness::Scope::Scope(const fs::path& folder) { witnessed_folder() = folder; }
AppendWitness::Scope::~Scope() { witnessed_folder().clear(); }

std::shared_ptr<AppendWitness> AppendWitness::of(const fs::path& file) {
  const fs::path& folder = witnessed_folder();
  const fs::path name = file.lexically_relative(folder);
  if (folder.empty() || name.empty() || name.string().starts_with('.')) return nullptr;
  Page first{.boot = this_boot()};
  for_each_block(file, [&](std::string_view block) { first.states[0].add(block); });

  const fs::path path = folder / kWitnessFolder / name;
  fs::create_directories(path.parent_path());
  replace_file(path, {reinterpret_cast<const char*>(&first), sizeof first});
  void* mapped =
      mmap(nullptr, sizeof first, PROT_READ | PROT_WRITE, MAP_SHARED, File(path, O_RDWR).descriptor(), 0);
  if (mapped == MAP_FAILED) {  // some network file systems cannot; the run then has only its checksums
    fs::remove(path);
    return nullptr;
  }
  auto witness = std::make_shared<AppendWitness>();
  witness->page_ = {static_cast<Page*>(mapped), [](Page* page) { munmap(page, sizeof(Page)); }};
  return witness;
}

void AppendWitness::expect(std::string_view bytes) {
  Page::State next = page_->back(0);
  next.add(bytes);
  page_->newest_has_lines = contains(bytes.substr(0, bytes.size() - 1), "\n") ? 1 : 0;
  page_->states[(page_->newest + 1) % page_->states.size()] = next;
  std::atomic_ref(page_->newest).store(page_->newest + 1, std::memory_order_release);
}

AppendWitness::Testimony AppendWitness::testimony(const fs::path& folder) {
  Testimony found;
  for (const std::string& name : witnessed_files(folder)) {
    Page page;
    const File file(folder / kWitnessFolder / name, O_RDONLY);
    if (::read(file.descriptor(), &page, sizeof page) != sizeof page) continue;
    if (const std::optional<bool> sound = is_as_witnessed(folder / name, page))
      (*sound ? found.sound : found.altered).push_back(name);
  }
  return found;
}

void AppendWitness::dismiss(const fs::path& folder) {
  std::error_code ignored;
  fs::remove_all(folder / kWitnessFolder, ignored);
}

}  // namespace lambert::core
