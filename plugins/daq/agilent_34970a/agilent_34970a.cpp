#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "protocol.hpp"

namespace {

constexpr std::uint32_t kTotalizerMask = (1U << 26) - 1;
constexpr std::size_t kReadingsPerFetch = 200;  // 3.3 s of wire at 9600 baud
constexpr double kExchange_s = 0.008, kDacStep_V = 0.001;

class Agilent34970a final : public mainframe::Mainframe {
 public:
  static void describe(lambert::Description& d) {
    d.summary(
        "Agilent 34970A or 34972A, or Keysight DAQ970A or DAQ973A, with multiplexer and multifunction cards");
    d.stops_unopened();
    d.connection("connection", "Its port; the serial defaults are the factory's, and unconfirmed")
        .otherwise("{baud: 57600, flow: xon_xoff, timeout: 0.5 s}");
    d.choice("model", {"34970A", "34972A", "DAQ970A", "DAQ973A"},
             "The mainframe to insist on; by default any. Outputs 06 and 07 need one of the last two")
        .optional();
    Mainframe::describe(d);
  }

  explicit Agilent34970a(const lambert::Settings& s)
      : Mainframe(s, kExchange_s),
        host_(s.host()),
        wire_(s.connection("connection"), s.host()),
        named_(s.has("model")) {
    if (named_) model_ = mainframe::find_model(s.text("model"));
  }

  void open() override {
    begin();  // before anything else: a motor may be running
    const agilent::Identity identity = wire_.identify();
    std::string cards;
    for (const std::string& card : identity.cards)
      cards += (cards.empty() ? "" : ", ") + (card.empty() ? "empty" : card);
    host_.note("identity", fmt::format("{} with cards {}", identity.text, cards));
    if (named_ && identity.model != model_)
      throw lambert::fault(
          fmt::format("expected a {}, but found '{}'; check the port", model_->name, identity.text));
    model_ = identity.model;
    check_wiring(identity);
    wire_.prepare(*model_);
    confirm_rest();
    ready_ = false;
  }

  void make_safe() override {
    if (!begun_) begin();
    wire_.send_outputs(rest_V_, rest_levels_);
    wire_.abort_scan();
    confirm_rest();
  }

  // Reading the DACs back catches a restart or a reset even if the reply that told of it was lost.
  void tend() override {
    if (written_V_.empty()) return wire_.ping();
    std::vector<int> channels;
    channels.reserve(written_V_.size());
    for (const auto& [channel, value_V] : written_V_) channels.push_back(channel);
    const std::vector<double> found_V = wire_.read_voltages(channels);
    for (std::size_t i = 0; i < channels.size(); ++i) {
      if (std::abs(found_V[i] - written_V_.at(channels[i])) <= kDacStep_V) continue;
      throw lambert::fault(
          fmt::format("output {} is at {} V in place of {} V: the instrument has restarted, or was reset",
                      channels[i], found_V[i], written_V_.at(channels[i])));
    }
  }

  void close() override { wire_.release(); }

  std::vector<lambert::Reading> scan(std::span<const std::int32_t> ids, std::uint32_t samples) override {
    get_ready();
    const std::set<int> distinct(ids.begin(), ids.end());
    const std::vector<int> channels(distinct.begin(), distinct.end());  // the instrument scans upwards
    double sweep_s = 0;
    for (const int channel : channels) sweep_s += reading_time_s(channel, channels.size() > 1);

    std::vector<lambert::Reading> readings;
    while (samples > 0) {
      const auto sweeps = static_cast<std::uint32_t>(
          std::clamp<std::size_t>(kReadingsPerFetch / channels.size(), 1, samples));
      const std::vector<double> values = wire_.scan(channels, sweeps, sweeps * sweep_s);
      for (std::size_t i = 0; i < sweeps * ids.size(); ++i) {
        const auto position =
            static_cast<std::size_t>(std::ranges::find(channels, ids[i % ids.size()]) - channels.begin());
        const double value = values[i / ids.size() * channels.size() + position];
        readings.push_back(std::isinf(value) ? lambert::Reading::overload() : value);
      }
      samples -= sweeps;
    }
    return readings;
  }

  void write_analog(int id, double value_V) override {
    if (!(std::abs(value_V) <= 12))
      throw lambert::fault(fmt::format("output {} cannot give {} V", id, value_V));
    if (value_V != rest_V_.at(id)) get_ready();
    written_V_[id] = value_V;
    wire_.write_voltage(id, value_V);
  }

  std::uint64_t read_counter(int id) override {
    get_ready();
    const std::uint32_t count = wire_.read_totalizer(id);
    std::uint64_t& total = totals_.try_emplace(id, count).first->second;
    return total += (count - total) & kTotalizerMask;
  }

 private:
  unsigned read_port(int port) override { return wire_.read_port(port); }
  void write_port(int port, unsigned levels) override { wire_.write_port(port, levels); }

  void begin() {
    begun_ = true;
    wire_.begin(rest_V_, rest_levels_);
  }

  // Left out of `open`, so that making the bench safe does not wait for it; done before anything moves.
  void get_ready() {
    if (ready_) return;
    for (const auto& [channel, input] : inputs_) wire_.configure(channel, input);
    for (const int channel : counters_) wire_.configure_counter(channel);
    ready_ = true;
  }

  void confirm_rest() {
    forget_levels();
    for (const auto& [channel, rest_V] : rest_V_) write_analog(channel, rest_V);
    for (const auto& [port, levels] : rest_levels_) write_port(port, levels);
  }

  void check_wiring(const agilent::Identity& identity) const {
    const auto card_of = [&](int channel) {
      return identity.cards[static_cast<std::size_t>(channel / 100 - 1)];
    };
    const auto refuse = [&](int channel, std::string_view wanted) {
      return lambert::fault(fmt::format(
          "the wiring uses channel {}, which needs {} in slot {}, but that slot {}", channel, wanted,
          channel / 100, card_of(channel).empty() ? "is empty" : "holds a " + card_of(channel)));
    };
    for (const auto& [channel, input] : inputs_) {
      const auto* card =
          std::ranges::find(mainframe::kMultiplexers, card_of(channel), &mainframe::Multiplexer::name);
      if (card == std::end(mainframe::kMultiplexers) || channel % 100 > card->voltage_channels)
        throw refuse(channel, "a multiplexer with that channel");
    }
    std::set<int> others = counters_;
    others.insert(input_ports_.begin(), input_ports_.end());
    for (const auto& [channel, rest_V] : rest_V_) others.insert(channel);
    for (const auto& [port, levels] : rest_levels_) others.insert(port);
    for (const int channel : others) {
      if (card_of(channel) != model_->multifunction_card)
        throw refuse(channel, fmt::format("a {}", model_->multifunction_card));
    }
  }

  lambert::Host host_;
  agilent::Protocol wire_;
  std::map<int, double> written_V_;
  std::map<int, std::uint64_t> totals_;
  bool named_, begun_ = false, ready_ = false;
};

}  // namespace

LAMBERT_PLUGIN("agilent_34970a", Agilent34970a)
