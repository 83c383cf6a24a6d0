// The devices of a bench, and their life cycle.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "plugins/entries.hpp"
#include "plugins/instance.hpp"
#include "runtime/stop.hpp"
#include "transport/port.hpp"
#include "transport/wire.hpp"

namespace lambert::core {

struct BenchDevice : Entry {
  std::vector<BenchDevice*> needs;
  std::vector<std::unique_ptr<Port>> ports;
  std::unique_ptr<Instance> instance;  // null if it could not be made
  bool replayed = false;
  bool connected = false, opened = false;

  bool has(std::string_view role) const { return plugin != nullptr && plugin->has(role); }
  bool depends_on(const BenchDevice& other) const;
  // Whether no hardware stands behind it.
  bool simulated() const;
  // What `do:` can ask of it: its plugin's actions, and its own.
  std::vector<std::string> actions() const;

  bool shares_a_wire_with(const BenchDevice& other) const;

  // Opens only its ports.
  void connect(const PortOptions& options);
  void open(const PortOptions& options);
  void make_safe() const;
  Shield shield_for_stopping() const;
  void set_stopping(bool stopping) const;
  void close();
};

class Bench {
 public:
  // Checks the wiring and makes the devices; it touches no hardware. Errors go to the binder's problems.
  Bench(const Node* devices, Registry& registry, Services& services, Binder& binder,
        Medium& medium = Medium::real());
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench();

  // Each after those it names.
  const std::vector<std::unique_ptr<BenchDevice>>& devices() const { return devices_; }
  BenchDevice* find(std::string_view name) const;
  std::vector<std::string> names_with(std::string_view role) const;
  bool all_simulated() const;
  bool any_simulated() const;

  // With a folder, the traffic of every port is recorded there.
  void open(const fs::path& traffic_folder = {});
  void tend(const Instance* except = nullptr);
  // Stops the motors, then turns the lights off, then closes everything. It never throws; if something
  // could not be stopped, it leaves the rest at once to `rescue` and asks the guard for one.
  void shut_down();
  bool left_unsafe() const { return left_unsafe_; }

 private:
  bool make_safe(bool lights);

  std::vector<std::unique_ptr<BenchDevice>> devices_;
  std::vector<std::pair<const Instance*, abi::Handle<lambert_device>>> tended_;
  std::optional<BenchOpen> open_;
  bool left_unsafe_ = false;
};

}  // namespace lambert::core
