#include "transport/link.hpp"

#include <fmt/format.h>

#include "transport/visa_links.hpp"

namespace lambert::core {
namespace {

Route serial_route(const Value& settings) {
  Route route{.label = settings.text_of("serial"), .serial = true};
  std::error_code error;
  route.wire = fs::weakly_canonical(route.label, error).string();
  if (error) route.wire = route.label;
  for (const char* key : {"baud", "data_bits", "stop_bits"})
    route.setup[key] = to_text(settings.number_of(key));
  for (const char* key : {"parity", "flow"}) route.setup[key] = settings.text_of(key);
  route.advice = fmt::format(
      "Check the cable (often a null-modem one), that the instrument is on and set to RS-232 at {} baud, "
      "parity {}, flow control {}, and that this is the right port and you have permission to use it",
      route.setup["baud"], route.setup["parity"], route.setup["flow"]);
  return route;
}

Route tcp_route(const Value& settings) {
  const std::string& name = settings.text_of("tcp");
  const std::string wire = lower(name);
  return {.wire = wire.starts_with("localhost:") ? "127.0.0.1" + wire.substr(wire.find(':')) : wire,
          .label = name,
          .advice = "Check the address and port, the cable, and that no other program is connected"};
}

Route i2c_route(const Value& settings) {
  const std::string name =
      fmt::format("{} address {}", settings.text_of("i2c"), settings.number_of("address"));
  return {.wire = name, .label = name, .advice = "Check the wiring and the address", .claimed = false};
}

}  // namespace

Route route_of(const Value& settings) {
  if (settings.find("visa") != nullptr) return visa_route(settings);
  if (settings.find("i2c") != nullptr) return i2c_route(settings);
  return settings.find("tcp") != nullptr ? tcp_route(settings) : serial_route(settings);
}

std::unique_ptr<Link> open_link(const Value& settings, bool exclusive) {
  if (settings.find("visa") != nullptr) return open_visa(settings, exclusive);
  if (settings.find("i2c") != nullptr) return open_i2c(settings);
  return settings.find("tcp") != nullptr ? open_tcp(settings) : open_serial(settings, exclusive);
}

}  // namespace lambert::core
