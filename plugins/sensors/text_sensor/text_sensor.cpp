#include <lambert/lambert.hpp>

#include "textual/accuracy.hpp"
#include "textual/instrument.hpp"

namespace {

class TextSensor final : public lambert::Sensor, public textual::Described {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A meter that speaks SCPI or similar text, described in YAML");
    textual::Instrument::describe(d, false);
    textual::Query::describe(d.group("read", "How to take one reading"), "V");
    textual::describe_accuracy(d, "Limits of its error on the range used, as its data sheet gives them");
  }
  explicit TextSensor(const lambert::Settings& s)
      : Described(s), read_(s.group("read"), instrument_.values()) {
    textual::note_accuracy(s, read_.unit);
  }

  void make_safe() override { instrument_.make_safe(); }

  std::string unit() const override { return read_.unit; }
  double read_time_s(std::uint32_t samples) const override { return samples * read_.time_s; }
  lambert::Reading read() override { return instrument_.ask(read_); }

 private:
  textual::Query read_;
};

}  // namespace

LAMBERT_PLUGIN("text_sensor", TextSensor)
