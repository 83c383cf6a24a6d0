// One object made by a plugin, and the services that the host gives it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include <lambert/table.hpp>

#include "config/binder.hpp"
#include "plugins/plugin.hpp"
#include "plugins/services.hpp"
#include "runtime/stop.hpp"
#include "runtime/watch.hpp"

namespace lambert::core {

class Instance {
 public:
  // Null if the plugin refuses the settings; the reason then goes to `problems`, at the line at fault.
  static std::unique_ptr<Instance> create(const Plugin& plugin, const std::string& name,
                                          const Value& settings, Services& services, Problems& problems);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  // Calls through a device role's handle are attributed to this instance: in errors, and if it crashes.
  lambert_handle handle(std::string_view role);
  template <class Functions>
  abi::Handle<Functions> as(std::string_view role) {
    return abi::Handle<Functions>(handle(role));
  }

  const Plugin& plugin;
  const std::string name;
  const std::string label;  // "driver (as name)"
  Services& services;
  std::map<std::string, Fact> facts;
  // Where an axis last said it was in mid-move, by the note "passing"; else NaN. Another thread reads it.
  std::atomic<double> passing{kNaN};
  void* self = nullptr;
  std::optional<Moving> driven;  // while it is a motor that was left with an effort

  // The far end of a handle.
  struct Target {
    Instance* instance;
    const void* functions;
  };
  // What the file services last returned.
  abi::Arena lent;

 private:
  Instance(const Plugin& from, std::string called, Services& shared);

  lambert_host host_;
  abi::Arena settings_;
  std::map<std::string, Target, std::less<>> targets_;
  bool created_ = false;
};

}  // namespace lambert::core
