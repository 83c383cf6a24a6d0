#include "conformance/stand_ins.hpp"

namespace lambert::core {
namespace {

class StandInPort final : public Port {
 public:
  explicit StandInPort(Witness& witness) : witness_(witness) {}

  void open(const PortOptions& /*options*/) override {}
  void close() override {}
  void send(std::string_view /*command*/) override {
    witness_.exchange();
    ++witness_.commands;
  }
  std::string query(std::string_view command, double /*extra_s*/, std::size_t exactly) override {
    checkpoint();
    send(command);
    const bool babbling = witness_.mood == Witness::Mood::babbling;
    if (exactly > 0)
      return std::string(exactly, babbling ? '\xFF' : '\0');  // NOLINT(modernize-return-braced-init-list)
    return babbling ? "\xFF%s%n;,\"" : "0";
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
