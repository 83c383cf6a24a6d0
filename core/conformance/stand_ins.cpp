#include "conformance/stand_ins.hpp"

namespace lambert::core {
namespace {

class StandInPort final : public Port {
 public:
  explicit StandInPort(Witness& witness) : witness_(witness) {}

  void open(const PortOptions& /*options*/) override {}
  void close() override {}
  void clear(std::string_view /*serial_bytes*/) override { witness_.exchange(); }
  std::optional<std::string> exchange(const Exchange& e) override {
    if (!e.has(LAMBERT_NO_REPLY)) checkpoint();
    witness_.exchange();
    if (e.command) ++witness_.commands;
    if (!e.command || e.has(LAMBERT_NO_REPLY)) return std::nullopt;
    const bool babbling = witness_.mood == Witness::Mood::babbling;
    if (e.exactly > 0) return std::string(e.exactly, babbling ? '\xFF' : '\0');
    const std::string reply = babbling ? "\xFF%s%n;,\"" : "0";
    if (!e.takes(reply)) throw Error(LAMBERT_TIMEOUT, "the stand-in gave no such reply");
    return reply;
  }

 private:
  Witness& witness_;
};

}  // namespace

void Witness::exchange() {
  ++exchanges;
  if (mood != Mood::broken) return;
  ++failures;
  throw fault("the stand-in hardware has failed");
}

bool Witness::at_rest() const {
  return std::ranges::all_of(outputs,
                             [](const auto& output) { return output.second.first == output.second.second; });
}

StandIn::StandIn(Witness& witness) : witness_(witness) {
  abi::RoleList roles(arena_);
  abi::add_device_roles<StandIn>(roles, {}, arena_);
  abi::add_channel_roles<StandIn>(roles);
  roles_ = roles.finish();
}

lambert_handle StandIn::handle(std::string_view role) {
  if (role == LAMBERT_ROLE_MOTOR) motor_ = claim_analog_output("", 0);
  for (const lambert_role* candidate : abi::each(roles_)) {
    if (candidate->id == role) return {this, candidate->functions};
  }
  return {};
}

int StandIn::claim_analog_output(const std::string& /*channel*/, double rest_V) {
  const int id = static_cast<int>(witness_.outputs.size());
  witness_.outputs[id] = {rest_V, kNaN};  // as if an earlier process had left it at anything
  return id;
}

std::vector<Reading> StandIn::scan(std::span<const std::int32_t> ids, std::uint32_t samples) {
  witness_.exchange();
  std::vector<Reading> readings(ids.size() * samples, Reading(4));
  return readings;
}

void StandIn::write_analog(int id, double value_V) {
  witness_.exchange();
  witness_.outputs.at(id).second = value_V;
}

std::unique_ptr<Port> stand_in_port(Witness& witness) { return std::make_unique<StandInPort>(witness); }

}  // namespace lambert::core
