// One instance of a plugin under test, wired to stand-ins.
#pragma once

#include <functional>
#include <list>

#include "conformance/stand_ins.hpp"

namespace lambert::core {

// Thrown when a check cannot be made; any other exception is a finding.
struct Skipped {
  std::string why;
};

// Settings that a plugin's declaration accepts: `given`, with whatever is required made up. Ports, devices
// and channels are filled in even if they are optional.
Node made_up_settings(const Parameter& group, Node given, const fs::path& some_file);

class Specimen {
 public:
  // If the plugin refuses the settings, `instance` is null and `refusal` says why.
  Specimen(const Plugin& plugin, const Node& settings);

  struct Call {
    std::string name;
    std::function<void()> make;
  };
  // One use of each function of each role, but for open, close and make_safe.
  std::vector<Call> calls();
  Call life_cycle(const char* name, lambert_status (*lambert_device::*function)(void*, lambert_error*));
  Call make_safe();

  // Makes the call, and returns its status. Throws if it fails in a way that no plugin may.
  lambert_status attempt(const Call& call);

  Witness witness;
  Services services;
  bool has_port = false;
  std::string refusal;

 private:
  void add_device_calls(std::vector<Call>& calls);
  void add_data_calls(std::vector<Call>& calls);

  const Plugin& plugin_;
  std::list<StandIn> stand_ins_;
  std::vector<std::unique_ptr<Port>> ports_;

 public:
  std::unique_ptr<Instance> instance;  // last, so that it goes before what it is wired to
  fs::path junk_file;
};

}  // namespace lambert::core
