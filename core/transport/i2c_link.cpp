#include <fcntl.h>
#include <fmt/format.h>
#include <linux/i2c-dev.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "transport/link.hpp"

namespace lambert::core {
namespace {

// Linux's i2c-dev, where each read or write is one transaction.
class I2cLink final : public Link {
 public:
  explicit I2cLink(const Value& settings)
      : bus_(settings.text_of("i2c"), O_RDWR), address_(static_cast<long>(settings.number_of("address"))) {
    if (ioctl(bus_.descriptor(), I2C_SLAVE, address_) != 0) throw failure("cannot select");
  }

  void write(std::string_view bytes, double /*timeout_s*/) override {
    if (::write(bus_.descriptor(), bytes.data(), bytes.size()) != static_cast<ssize_t>(bytes.size()))
      throw failure("no answer from");
  }

  bool read(std::string& into, double /*timeout_s*/, std::size_t expected) override {
    std::string bytes(expected, '\0');
    if (::read(bus_.descriptor(), bytes.data(), expected) != static_cast<ssize_t>(expected))
      throw failure("no answer from");
    into += bytes;
    return expected > 0;
  }

  bool can_lag() const override { return false; }

 private:
  Error failure(const char* what) const {
    return fault(fmt::format("{} address {} on {} ({}); check the bus, the wiring, the address and the power",
                             what, address_, bus_.path().string(), std::strerror(errno)));
  }

  File bus_;
  long address_;
};

}  // namespace

std::unique_ptr<Link> open_i2c(const Value& settings) { return std::make_unique<I2cLink>(settings); }

}  // namespace lambert::core
