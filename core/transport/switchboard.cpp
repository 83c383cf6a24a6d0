#include "transport/switchboard.hpp"

#include <fmt/format.h>

#include "transport/reservation.hpp"
#include "transport/traffic.hpp"

namespace lambert::core {

std::unique_ptr<Port> Switchboard::connect(const std::string& device, const Value& settings,
                                           Problems& problems) {
  if (const Value* recording = settings.find("replay")) return replay_port(recording->text, services_);
  const Route route = route_of(settings);
  const auto agree = [&](auto& settled, const std::map<std::string, std::string>& setup) {
    if (!settled.shared) std::tie(settled.device, settled.setup) = std::tie(device, setup);
    for (const auto& [key, value] : setup) {
      if (!settled.setup.contains(key) || settled.setup.at(key) == value) continue;
      problems.add(settings.place_of(key),
                   fmt::format("{}: '{}' and '{}' share {}, so they must agree, but have '{}' and '{}'", key,
                               settled.device, device, route.label, settled.setup.at(key), value));
    }
  };

  Settled<Wire>& wire = wires_[route.wire];
  agree(wire, route.setup);
  if (!wire.shared) wire.shared = std::make_shared<Wire>(settings, route, medium_);

  const Dialect dialect(settings);
  Settled<Talk>& talk = talks_[{route.wire, route.address}];
  agree(talk, {{"send_end", spelt_out(dialect.send_end)},
               {"reply_end", spelt_out(dialect.reply_end)},
               {"echo", dialect.echoes ? "yes" : "no"}});
  if (!talk.shared) talk.shared = std::make_shared<Talk>();
  return wired_port(settings, wire.shared, talk.shared, services_);
}

std::unique_ptr<Port> Switchboard::reserve(const std::string& instrument) {
  // A claim keeps only the end of a long name.
  const Route route{.wire = fmt::format("{} [{:08x}]", instrument,
                                        static_cast<std::uint32_t>(std::hash<std::string>()(instrument)))};
  std::shared_ptr<Wire>& wire = wires_[route.wire].shared;
  if (!wire) wire = std::make_shared<Wire>(Value(), route, medium_);
  return std::make_unique<Reservation>(wire);
}

}  // namespace lambert::core
