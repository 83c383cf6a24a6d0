// Gives each connection of a bench its port, and those that lead to one place the same wire.
#pragma once

#include <map>

#include "plugins/instance.hpp"
#include "transport/wired_port.hpp"

namespace lambert::core {

class Switchboard {
 public:
  Switchboard(Services& services, Medium& medium) : services_(services), medium_(medium) {}

  // A real port, or the playback of a recording. Nothing is opened yet. Settings that contradict those of
  // another device on the wire go to `problems`.
  std::unique_ptr<Port> connect(const std::string& device, const Value& settings, Problems& problems);
  // A port that carries nothing. It locks an instrument that its driver reaches by itself.
  std::unique_ptr<Port> reserve(const std::string& instrument);

 private:
  // What the first device to name a wire, or an instrument on it, has settled.
  template <class Shared>
  struct Settled {
    std::string device;
    std::map<std::string, std::string> setup;
    std::shared_ptr<Shared> shared;
  };

  Services& services_;
  Medium& medium_;
  std::map<std::string, Settled<Wire>> wires_;
  std::map<std::pair<std::string, std::string>, Settled<Talk>> talks_;
};

}  // namespace lambert::core
