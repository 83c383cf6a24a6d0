#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "textual/accuracy.hpp"
#include "textual/instrument.hpp"

namespace {

class TextDaq final : public lambert::AnalogInputs,
                      public lambert::AnalogOutputs,
                      public lambert::DigitalInputs,
                      public lambert::DigitalOutputs,
                      public lambert::Counters,
                      public textual::Described {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A DAQ or scanner that speaks text, described in YAML");
    textual::Instrument::describe(d, false);
    d.text("channels", "Regular expression for the names of its channels").otherwise("'^[0-9]+$'");
    textual::Query::describe(d.group("analog_input", "How to read {channel}").optional(), "V");
    textual::Query::describe(
        d.group("digital_input", "How to read the line {channel}; zero is low").optional(), "'1'");
    textual::Query::describe(
        d.group("counter", "How to read the count of {channel}, which must never wrap").optional(), "'1'");
    d.text("analog_output", "Commands that set {channel} to {value} volts").list().optional();
    d.text("digital_output", "Commands that set the line {channel} to {value}, 0 or 1").list().optional();
    textual::describe_accuracy(d, "Limits of the analog inputs' error, as its data sheet gives them");
  }

  explicit TextDaq(const lambert::Settings& s) : Described(s), settings_(s), names_(s, "channels") {
    for (const char* key : {"analog_input", "digital_input", "counter"}) {
      if (s.has(key))
        queries_.try_emplace(key, s.group(key), instrument_.values(), textual::Lines{"channel"});
    }
    for (const char* key : {"analog_output", "digital_output"})
      commands_.try_emplace(key, s, key, instrument_.values(), textual::Lines{"channel", "value"});
    if (s.has("accuracy") && !s.has("analog_input"))
      throw s.refuse("accuracy", "it is that of the analog inputs, and there is no 'analog_input'");
    if (s.has("accuracy")) accuracy_ = textual::accuracy_of(s, queries_.at("analog_input").unit);
  }

  void open() override {
    instrument_.open();
    make_safe();
  }
  void make_safe() override {
    std::vector<textual::Lines> batches;
    for (const Channel& channel : channels_) {
      if (!std::isnan(channel.rest)) batches.push_back(commands_for(channel, channel.rest));
    }
    instrument_.make_safe(std::move(batches));
  }

  int claim_analog_input(const std::string& name) override { return claim("analog_input", name); }
  int claim_digital_input(const std::string& name) override { return claim("digital_input", name); }
  int claim_counter(const std::string& name) override { return claim("counter", name); }
  int claim_analog_output(const std::string& name, double rest_V) override {
    return claim("analog_output", name, rest_V);
  }
  int claim_digital_output(const std::string& name, bool rest_high) override {
    return claim("digital_output", name, rest_high ? 1 : 0);
  }

  const char* unit_of(int /*id*/) const override { return queries_.at("analog_input").unit.c_str(); }
  double scan_time_s(int /*id*/, std::uint32_t samples) const override {
    return samples * queries_.at("analog_input").time_s;
  }
  lambert::Accuracy accuracy(int /*id*/, double /*reading*/) const override { return accuracy_; }

  std::vector<lambert::Reading> scan(std::span<const std::int32_t> ids, std::uint32_t samples) override {
    std::vector<lambert::Reading> readings(samples * ids.size());
    for (std::size_t i = 0; i < readings.size(); ++i) readings[i] = read(ids[i % ids.size()]);
    return readings;
  }
  bool read_digital(int id) override {
    const double level = read(id).value;
    if (std::isnan(level))
      throw lambert::fault(fmt::format("line {} is neither high nor low", channel(id).name));
    return level != 0;
  }
  std::uint64_t read_counter(int id) override {
    const double count = read(id).value;
    if (!(count >= 0 && count < 9e15)) throw lambert::fault(fmt::format("{} is not a count", count));
    return static_cast<std::uint64_t>(count);
  }
  void write_analog(int id, double value_V) override { write(channel(id), value_V); }
  void write_digital(int id, bool high) override { write(channel(id), high ? 1 : 0); }

 private:
  struct Channel {
    std::string kind, name;
    double rest;
  };

  int claim(const std::string& kind, const std::string& name, double rest = lambert::kNaN) {
    if (!settings_.has(kind))
      throw lambert::bad_input(
          fmt::format("the description of '{}' has no '{}'", settings_.host().name(), kind));
    if (!names_.find(textual::checked_word(name)))
      throw lambert::bad_input(
          fmt::format("'{}' is not one of its channels, which match {}", name, settings_.text("channels")));
    channels_.push_back({kind, name, rest});
    return static_cast<int>(channels_.size()) - 1;
  }

  const Channel& channel(int id) const { return channels_.at(static_cast<std::size_t>(id)); }
  lambert::Reading read(int id) {
    return instrument_.ask(queries_.at(channel(id).kind), {{"channel", channel(id).name}});
  }
  textual::Lines commands_for(const Channel& to, double value) const {
    return commands_.at(to.kind).with({{"channel", to.name}, {"value", textual::number_text(value)}});
  }
  void write(const Channel& to, double value) { instrument_.dialogue().order(commands_for(to, value)); }

  lambert::Settings settings_;
  lambert::Accuracy accuracy_;
  textual::Pattern names_;
  std::map<std::string, textual::Query> queries_;
  std::map<std::string, textual::Commands> commands_;
  std::vector<Channel> channels_;
};

}  // namespace

LAMBERT_PLUGIN("text_daq", TextDaq)
