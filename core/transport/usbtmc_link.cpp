// USBTMC through Linux's driver, which frames each write and read as one message.
#include <fcntl.h>
#include <fmt/format.h>
#include <linux/usb/tmc.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>

#include "runtime/clock.hpp"
#include "transport/isolated_link.hpp"
#include "transport/visa_links.hpp"

namespace lambert::core {
namespace {

std::string sysfs_text(const fs::path& file) {
  std::array<char, 512> block{};
  const int descriptor = ::open(file.c_str(), O_RDONLY | O_CLOEXEC);
  const ssize_t count = ::read(descriptor, block.data(), block.size());
  ::close(descriptor);
  return std::string(trim({block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))}));
}

int sysfs_hex(const fs::path& file) {
  const std::string text = sysfs_text(file);
  int value = -1;
  std::from_chars(text.data(), text.data() + text.size(), value, 16);
  return value;
}

// The number in /dev/usbtmcN changes from one plugging-in to the next, so the instrument is found by who it
// is.
std::string find_usbtmc(const VisaResource& wanted) {
  constexpr int kMinors = 256;
  std::vector<std::string> present, matches;
  for (int number = 0; number < kMinors; ++number) {
    std::error_code error;
    fs::path folder = fs::canonical(fmt::format("/sys/class/usbmisc/usbtmc{}", number), error);
    if (error) continue;
    VisaResource found{.kind = VisaResource::Kind::usbtmc};
    for (; folder.has_relative_path() && (found.vendor = sysfs_hex(folder / "idVendor")) < 0;
         folder = folder.parent_path()) {
      if (const int interface = sysfs_hex(folder / "bInterfaceNumber"); interface >= 0)
        found.interface = interface;
    }
    if (found.vendor < 0) continue;
    found.product = sysfs_hex(folder / "idProduct");
    found.name = sysfs_text(folder / "serial");
    present.push_back(printable(found.canonical()));
    if (found.vendor == wanted.vendor && found.product == wanted.product &&
        lower(found.name) == lower(wanted.name) &&
        (!wanted.interface || *wanted.interface == found.interface.value_or(0)))
      matches.push_back(fmt::format("/dev/usbtmc{}", number));
  }
  if (matches.size() == 1) return matches[0];
  const std::string seen = present.empty() ? "none" : fmt::format("{}", fmt::join(present, ", "));
  throw fault(fmt::format("{}. USBTMC instruments found: {}",
                          matches.empty() ? "it is not plugged in, or is off" : "it fits more than one",
                          seen));
}

class UsbtmcSession final : public BlockingSession {
 public:
  UsbtmcSession(const VisaResource& resource, bool exclusive)
      : path_(find_usbtmc(resource)), device_(::open(path_.c_str(), O_RDWR | O_CLOEXEC)) {
    if (device_ < 0 && errno == EACCES) {
      throw fault(
          fmt::format("no permission to use {}; add the udev rule 'KERNEL==\"usbtmc*\", GROUP=\"plugdev\", "
                      "MODE=\"0660\"', "
                      "and join that group",
                      path_));
    }
    if (device_ < 0) throw failure("cannot open");
    // A process of ours that was just ended may still be held in the kernel, with its lock.
    for (const double end_s = wall_s() + 0.2; flock(device_, LOCK_EX | LOCK_NB) != 0 && exclusive;
         usleep(5000)) {
      if (wall_s() > end_s)
        throw fault(path_ + " is in use: another program has locked it; close that first");
    }
    std::uint8_t yes = 1, capabilities = 0;
    ioctl(device_, USBTMC_IOCTL_AUTO_ABORT,
          &yes);  // or a read that timed out would be left in the instrument
    ioctl(device_, USBTMC488_IOCTL_GET_CAPS, &capabilities);
    announces_ = (capabilities & USBTMC488_CAPABILITY_488_DOT_2) != 0;
  }
  ~UsbtmcSession() override { ::close(device_); }

  void write(std::string_view bytes, double timeout_s) override {
    set_timeout(timeout_s);
    const ssize_t count = ::write(device_, bytes.data(), bytes.size());
    if (count == static_cast<ssize_t>(bytes.size())) return;
    if (count >= 0 || errno == ETIMEDOUT) throw Error(LAMBERT_TIMEOUT, "it takes no data");
    throw failure("cannot write to");
  }

  Piece read(double timeout_s) override {
    const double end_s = wall_s() + timeout_s;
    const bool announced = !announces_ || within_message_ || wait_for_message(end_s);
    set_timeout(end_s - wall_s());
    Piece piece{std::string(kMostBytes, '\0')};
    const ssize_t count = ::read(device_, piece.bytes.data(), kMostBytes);
    within_message_ = false;
    if (count < 0 && errno == ETIMEDOUT) return {};
    if (count < 0) throw failure("cannot read from");
    // An instrument that had a reply and did not say so is not asked again.
    if (!announced) announces_ = false;
    piece.bytes.resize(static_cast<std::size_t>(count));
    std::uint8_t attributes = piece.bytes.size() < kMostBytes ? 1 : 0;  // for a driver too old to tell
    ioctl(device_, USBTMC_IOCTL_MSG_IN_ATTR, &attributes);
    piece.ends_message = (attributes & 1) != 0;
    within_message_ = !piece.ends_message;
    return piece;
  }

  void clear(double timeout_s) override {
    set_timeout(timeout_s);
    within_message_ = false;
    if (ioctl(device_, USBTMC_IOCTL_CLEAR) != 0) throw failure("cannot clear");
  }

 private:
  // A read holds the kernel's lock on the device until it ends, and nothing can cut it short. So it is begun
  // only once the status byte shows a reply, or the time is up.
  bool wait_for_message(double end_s) {
    constexpr std::uint8_t kMessageAvailable = 16;
    set_timeout(1);
    for (unsigned pause_us = 250; wall_s() < end_s; pause_us = std::min(2 * pause_us, 10'000U)) {
      std::uint8_t status = 0;
      if (ioctl(device_, USBTMC488_IOCTL_READ_STB, &status) != 0) return announces_ = false;
      if ((status & kMessageAvailable) != 0) return true;
      usleep(pause_us);
    }
    return false;
  }

  void set_timeout(double timeout_s) const {
    std::uint32_t timeout_ms = milliseconds(std::max(timeout_s, 0.1));  // the driver's least
    ioctl(device_, USBTMC_IOCTL_SET_TIMEOUT, &timeout_ms);
  }

  Error failure(const char* what) const {
    return fault(fmt::format("{} {} ({}); check the cable and the instrument's power", what, path_,
                             std::strerror(errno)));
  }

  std::string path_;
  int device_;
  bool announces_ = false, within_message_ = false;
};

}  // namespace

std::unique_ptr<Link> open_usbtmc(const VisaResource& resource, bool exclusive) {
  return open_isolated(resource.canonical(),
                       [=] { return std::make_unique<UsbtmcSession>(resource, exclusive); });
}

}  // namespace lambert::core
