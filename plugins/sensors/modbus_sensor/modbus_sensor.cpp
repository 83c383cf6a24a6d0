#include <fmt/format.h>

#include <bit>

#include <lambert/lambert.hpp>

#include "bus.hpp"
#include "textual/accuracy.hpp"

namespace {

int register_of(const lambert::Settings& s, const char* key) { return static_cast<int>(s.integer(key)); }

Span joined(const Span& a, const Span& b) {
  const int first = std::min(a.first, b.first);
  return {first, std::max(a.end(), b.end()) - first};
}

Span value_span(const lambert::Settings& q) {
  return {register_of(q, "register"), q.text("type").ends_with("32") ? 2 : 1};
}

// What is best read at one moment: a value with the registers that scale it.
std::vector<Span> spans_of(const lambert::Settings& q) {
  std::vector<Span> parts{value_span(q)};
  Span whole = parts[0];
  for (const char* key : {"divisor", "decimals"}) {
    if (q.has(key)) whole = joined(whole, parts.emplace_back(Span{register_of(q, key), 1}));
  }
  return whole.count <= Bus::kLongestRequest ? std::vector{whole} : parts;
}

// One request if that can hold them all. Otherwise wide gaps are left out, since they may not be readable.
std::vector<Span> requests_for(std::vector<Span> spans) {
  constexpr int kWideGap = 16;
  std::ranges::sort(spans, {}, &Span::first);
  const Span all = joined(spans[0], *std::ranges::max_element(spans, {}, &Span::end));
  if (all.count <= Bus::kLongestRequest) return {all};
  std::vector<Span> requests{spans[0]};
  for (const Span& span : spans) {
    const Span both = joined(requests.back(), span);
    if (span.first - requests.back().end() < kWideGap && both.count <= Bus::kLongestRequest) {
      requests.back() = both;
    } else {
      requests.push_back(span);
    }
  }
  return requests;
}

class ModbusSensor final : public lambert::MultiSensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A Modbus RTU or TCP sensor, described in YAML");
    Bus::describe(d);
    d.choice("word_order", {"high_first", "low_first"}, "Of 32-bit values").otherwise("high_first");
    lambert::Parameter& q =
        d.group("quantities", "What it measures, by name; registers are counted from 0").map();
    q.integer("register", "Its first register").between(0, 65535);
    q.choice("type", {"int16", "uint16", "int32", "uint32", "float32"}, "How it is stored");
    q.text("unit", "Unit of the result");
    q.number("scale", "What the stored value is multiplied by").otherwise(1.0);
    q.integer("divisor", "A register that it is then divided by").optional().between(0, 65535);
    q.integer("decimals", "A register that holds a signed power of ten to divide by")
        .optional()
        .between(0, 65535);
    textual::describe_accuracy(q, "Limits of its error, as the data sheet gives them");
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
      : settings_(s), bus_(s), quantities_(s.items("quantities")), interval_s_(s.number("interval")) {
    if (quantities_.empty()) throw s.refuse("quantities", "name at least one quantity");
    std::vector<Span> spans;
    for (const lambert::Settings& q : quantities_) {
      if (lambert::lower(q.name()).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") !=
          std::string::npos)
        throw q.refuse("", "a name may hold only letters, digits and _");
      if (value_span(q).end() > 65536)
        throw q.refuse("register", "its second register would be beyond the last");
      for (const Span& span : spans_of(q)) spans.push_back(span);
      textual::note_accuracy(q, q.text("unit"), q.name());
    }
    for (const lambert::Settings& check : s.items("checks"))
      spans.push_back({register_of(check, "register"), 1});
    requests_ = requests_for(spans);
  }

  void open() override {
    std::string identity;
    for (const lambert::Settings& item : settings_.items("identity")) {
      identity += fmt::format("{}{} {}", identity.empty() ? "" : ", ", item.name(),
                              bus_.read({register_of(item, ""), 1})[0]);
    }
    if (!identity.empty()) settings_.host().note("identity", identity);
    bus_.expect(requests_);
  }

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
      replies_.clear();
      for (const Span& request : requests_) replies_.push_back(bus_.read(request));
      const bool valid = passes_checks();
      for (const lambert::Settings& q : quantities_)
        readings.push_back(valid ? decode(q) : lambert::Reading::overload());
    }
    return readings;
  }

 private:
  // A register, from the request that holds all of `with` if there is one.
  std::uint32_t at(int address, const Span& with = {0, 0}) const {
    const Span wanted = with.holds({address, 1}) ? with : Span{address, 1};
    const auto request =
        std::ranges::find_if(requests_, [&](const Span& span) { return span.holds(wanted); });
    return replies_[static_cast<std::size_t>(request - requests_.begin())]
                   [static_cast<std::size_t>(address - request->first)];
  }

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

  lambert::Reading decode(const lambert::Settings& q) const {
    const std::string type = q.text("type");
    const int address = register_of(q, "register");
    const Span together = spans_of(q)[0];
    std::uint32_t bits = at(address, together);
    if (type.ends_with("32"))
      bits = settings_.text("word_order") == "high_first" ? bits << 16 | at(address + 1, together)
                                                          : bits | at(address + 1, together) << 16;
    double value = bits;
    if (type == "int16") value = static_cast<std::int16_t>(bits);
    if (type == "int32") value = static_cast<std::int32_t>(bits);
    if (type == "float32") value = std::bit_cast<float>(bits);
    if (q.has("divisor")) {
      const std::uint32_t divisor = at(register_of(q, "divisor"), together);
      if (divisor == 0) {
        throw lambert::fault(
            fmt::format("register {}, the divisor of '{}', holds 0; check that the map is this model's",
                        q.integer("divisor"), q.name()));
      }
      value /= divisor;
    }
    if (q.has("decimals"))
      value /= std::pow(10, static_cast<std::int16_t>(at(register_of(q, "decimals"), together)));
    return std::isfinite(value) ? value * q.number("scale") : lambert::Reading::overload();
  }

  lambert::Settings settings_;
  Bus bus_;
  std::vector<lambert::Settings> quantities_;
  std::vector<Span> requests_;
  std::vector<std::vector<std::uint16_t>> replies_;
  double interval_s_, due_s_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("modbus_sensor", ModbusSensor)
