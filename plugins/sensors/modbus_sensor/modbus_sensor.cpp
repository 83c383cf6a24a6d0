#include <fmt/format.h>

#include <bit>

#include <lambert/lambert.hpp>

#include "bus.hpp"

namespace {

constexpr int kLongestRequest = 125;

int register_of(const lambert::Settings& s, const char* key) { return static_cast<int>(s.integer(key)); }

class ModbusSensor final : public lambert::MultiSensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A Modbus RTU or TCP sensor, described in YAML");
    Bus::describe(d.group("connection", "Its port"));
    d.choice("table", {"input", "holding"}, "Whether to read with function 4 or 3").otherwise("input");
    d.choice("word_order", {"high_first", "low_first"}, "Of 32-bit values").otherwise("high_first");
    lambert::Parameter& q =
        d.group("quantities",
                "What it measures, by name; registers are counted from 0, and all are read in one request")
            .map();
    q.integer("register", "Its first register").between(0, 65535);
    q.choice("type", {"int16", "uint16", "int32", "uint32", "float32"}, "How it is stored");
    q.text("unit", "Unit of the result");
    q.number("scale", "What the stored value is multiplied by").otherwise(1.0);
    q.integer("divisor", "A register that it is then divided by").optional().between(0, 65535);
    q.integer("decimals", "A register that holds a signed power of ten to divide by")
        .optional()
        .between(0, 65535);
    lambert::Parameter& check =
        d.group("checks", "Registers that tell whether a reading is sound").list().optional();
    check.integer("register", "The register").between(0, 65535);
    check.integer("mask", "The bits that matter").otherwise(65535).between(1, 65535);
    check.integer("equals", "What those must be").otherwise(0.0).between(0, 65535);
    check
        .text(
            "fault",
            "What to stop the run with if they are not; without this, the reading is flagged as an overload")
        .optional();
    d.integer("identity", "Registers to record on connecting, by name, such as 'serial: 42'")
        .map()
        .optional()
        .between(0, 65535);
    d.quantity("interval", "s", "Least time between samples: how often the sensor has a new value")
        .otherwise(0.1)
        .between(0, 60);
  }

  explicit ModbusSensor(const lambert::Settings& s)
      : settings_(s),
        bus_(s.group("connection")),
        quantities_(s.items("quantities")),
        holding_(s.text("table") == "holding"),
        interval_s_(s.number("interval")) {
    if (quantities_.empty()) throw s.refuse("quantities", "name at least one quantity");
    const auto include = [&](int address) {
      std::tie(first_, last_) = std::pair(std::min(first_, address), std::max(last_, address));
    };
    for (const lambert::Settings& q : quantities_) {
      if (lambert::lower(q.name()).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") !=
          std::string::npos)
        throw q.refuse("", "a name may hold only letters, digits and _");
      include(register_of(q, "register") + (q.text("type").ends_with("32") ? 1 : 0));
      for (const char* key : {"register", "divisor", "decimals"}) {
        if (q.has(key)) include(register_of(q, key));
      }
    }
    for (const lambert::Settings& check : s.items("checks")) include(register_of(check, "register"));
    if (last_ - first_ >= kLongestRequest)
      throw s.refuse("quantities", fmt::format("registers {} to {} do not fit in one request of {}", first_,
                                               last_, kLongestRequest));
  }

  void open() override {
    bus_.open();
    std::string identity;
    for (const lambert::Settings& item : settings_.items("identity")) {
      identity += fmt::format("{}{} {}", identity.empty() ? "" : ", ", item.name(),
                              bus_.read(holding_, register_of(item, ""), 1)[0]);
    }
    if (!identity.empty()) settings_.host().note("identity", identity);
  }
  void close() override { bus_.close(); }

  std::vector<lambert::Quantity> quantities() const override {
    std::vector<lambert::Quantity> all;
    all.reserve(quantities_.size());
    for (const lambert::Settings& q : quantities_) all.push_back({q.name(), q.text("unit")});
    return all;
  }
  double read_time_s(std::uint32_t samples) const override { return samples * interval_s_; }

  std::vector<lambert::Reading> read_samples(std::uint32_t samples) override {
    std::vector<lambert::Reading> readings;
    const lambert::Host host = settings_.host();
    while (samples-- > 0) {
      host.sleep(due_s_ - host.now_s());
      due_s_ = host.now_s() + interval_s_;
      registers_ = bus_.read(holding_, first_, last_ - first_ + 1);
      const bool valid = passes_checks();
      for (const lambert::Settings& q : quantities_)
        readings.push_back(valid ? decode(q) : lambert::Reading::overload());
    }
    return readings;
  }

 private:
  std::uint32_t at(int address) const { return registers_[static_cast<std::size_t>(address - first_)]; }

  bool passes_checks() const {
    bool valid = true;
    for (const lambert::Settings& check : settings_.items("checks")) {
      const std::uint32_t value = at(register_of(check, "register"));
      if ((value & check.integer("mask")) == check.integer("equals")) continue;
      if (check.has("fault"))
        throw lambert::fault(
            fmt::format("{} (register {} holds {})", check.text("fault"), check.integer("register"), value));
      valid = false;
    }
    return valid;
  }

  double decode(const lambert::Settings& q) const {
    const std::string type = q.text("type");
    const int address = register_of(q, "register");
    std::uint32_t bits = at(address);
    if (type.ends_with("32"))
      bits = settings_.text("word_order") == "high_first" ? bits << 16 | at(address + 1)
                                                          : bits | at(address + 1) << 16;
    double value = bits;
    if (type == "int16") value = static_cast<std::int16_t>(bits);
    if (type == "int32") value = static_cast<std::int32_t>(bits);
    if (type == "float32") value = std::bit_cast<float>(bits);
    if (q.has("divisor")) value /= at(register_of(q, "divisor"));
    if (q.has("decimals")) value /= std::pow(10, static_cast<std::int16_t>(at(register_of(q, "decimals"))));
    return value * q.number("scale");
  }

  lambert::Settings settings_;
  Bus bus_;
  std::vector<lambert::Settings> quantities_;
  std::vector<std::uint16_t> registers_;
  bool holding_;
  double interval_s_, due_s_ = 0;
  int first_ = 65536, last_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("modbus_sensor", ModbusSensor)
