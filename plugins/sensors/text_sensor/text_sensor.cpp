#include <lambert/lambert.hpp>

#include "textual/instrument.hpp"

namespace {

class TextSensor final : public lambert::Sensor, public lambert::Actuator {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A meter that speaks SCPI or similar text, described in YAML");
    textual::Instrument::describe(d, false);
    textual::Query::describe(d.group("read", "How to take one reading"), "V");
  }
  explicit TextSensor(const lambert::Settings& s)
      : instrument_(s), read_(s.group("read"), instrument_.values()) {}

  void open() override { instrument_.open(); }
  void close() override { instrument_.close(); }
  void make_safe() override { instrument_.make_safe(); }

  std::string unit() const override { return read_.unit; }
  double read_time_s(std::uint32_t samples) const override { return samples * read_.time_s; }
  lambert::Reading read() override { return instrument_.ask(read_); }

 private:
  textual::Instrument instrument_;
  textual::Query read_;
};

}  // namespace

LAMBERT_PLUGIN("text_sensor", TextSensor)
