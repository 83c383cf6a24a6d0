#include <fmt/format.h>

#include <lambert/spectrometer.hpp>

#include "textual/instrument.hpp"

namespace {

// How to ask for a list of numbers.
class ListQuery {
 public:
  static lambert::Parameter& describe(lambert::Parameter& group) {
    group.text("pattern", "Regular expression whose first group is the list, if the reply holds more")
        .optional();
    return group;
  }
  ListQuery(const lambert::Settings& group, const textual::Values& values)
      : query_(textual::query_of(group, values)),
        pattern_(textual::Pattern::if_given(group, "pattern", values)) {}

  // A reply with another `count` of numbers, unless that is 0, is asked for again like any garbled one.
  std::vector<double> ask(textual::Dialogue& dialogue, std::size_t count, double extra_s) const {
    const auto sound = [&](std::string_view reply) {
      const std::size_t found = numbers_in(reply).size();
      return found > 0 && (count == 0 || found == count);
    };
    return numbers_in(dialogue.ask_insistently(query_, sound, extra_s));
  }

 private:
  // None if anything in the list is no number.
  std::vector<double> numbers_in(std::string_view reply) const {
    std::string list = pattern_ ? pattern_->find(reply).value_or("") : std::string(reply);
    std::ranges::replace_if(
        list, [](char c) { return c == ',' || c == ';' || c == '\t'; }, ' ');
    std::vector<double> numbers;
    for (const std::string_view word : lambert::split(list, ' ')) {
      if (word.empty()) continue;
      const std::optional<double> number = lambert::to_number(word);
      if (!number) return {};
      numbers.push_back(*number);
    }
    return numbers;
  }

  std::string query_;
  std::optional<textual::Pattern> pattern_;
};

std::vector<double> by_polynomial(const std::vector<double>& coefficients, std::int64_t pixels) {
  std::vector<double> values(static_cast<std::size_t>(pixels));
  for (std::size_t pixel = 0; pixel < values.size(); ++pixel) {
    for (std::size_t power = coefficients.size(); power-- > 0;)
      values[pixel] = values[pixel] * static_cast<double>(pixel) + coefficients[power];
  }
  return values;
}

class TextSpectrometer final : public lambert::Spectrometer<TextSpectrometer>, public textual::Described {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A spectrometer that speaks SCPI or similar text, described in YAML");
    textual::Instrument::describe(d, false);
    lambert::Detector::describe(d);
    ListQuery::describe(d.group("read", "How to take one spectrum, as one line of numbers"))
        .text("query", "What to send");
    lambert::Parameter& wavelengths = ListQuery::describe(
        d.group("wavelengths", "Each pixel's wavelength: by a query, or by a polynomial"));
    wavelengths.text("query", "What gives the list").optional();
    wavelengths.number("polynomial", "Or the coefficients of the pixel's number, from 0, the constant first")
        .list()
        .optional();
    wavelengths.integer("pixels", "How many there are; needed with a polynomial")
        .optional()
        .between(1, 16384);
    wavelengths.text("unit", "Their unit").otherwise("nm");
    lambert::Parameter& set = d.group("set_integration_time", "How to set the integration time");
    set.text("command", "What to send, with {time} in it").list();
    set.text("unit", "The unit that it takes, such as ms or us");
    set.boolean("whole", "Whether it takes an integer").otherwise("no");
    textual::Query::describe(
        d.group("get_integration_time", "How to ask for the time in force; by default in that unit")
            .optional(),
        nullptr);
  }

  explicit TextSpectrometer(const lambert::Settings& s)
      : Described(s),
        detector_(lambert::Detector::from(s)),
        read_(s.group("read"), instrument_.values()),
        set_(s.group("set_integration_time"), "command", instrument_.values(), {"time"}),
        whole_(s.group("set_integration_time").boolean("whole")),
        set_unit_s_(lambert::size_of_unit(s.group("set_integration_time"), "s")),
        get_unit_s_(set_unit_s_),
        unit_nm_(lambert::size_of_unit(s.group("wavelengths"), "nm")) {
    set_.require(s.group("set_integration_time"), "command", "time");
    if (s.has("get_integration_time")) {
      get_.emplace(s.group("get_integration_time"), instrument_.values());
      if (!get_->unit.empty()) get_unit_s_ = lambert::size_of_unit(s.group("get_integration_time"), "s");
    }
    const lambert::Settings given = s.group("wavelengths");
    if (given.has("query") == given.has("polynomial") || (given.has("polynomial") && !given.has("pixels")))
      throw s.refuse("wavelengths", "give either 'query', or 'polynomial' and 'pixels'");
    if (given.has("pixels")) pixels_ = static_cast<std::size_t>(given.integer("pixels"));
    if (given.has("query")) {
      ask_wavelengths_.emplace(given, instrument_.values());
    } else {
      keep_wavelengths(by_polynomial(given.numbers("polynomial"), given.integer("pixels")));
    }
  }

  void open() override {
    Described::open();
    if (ask_wavelengths_) keep_wavelengths(ask_wavelengths_->ask(instrument_.dialogue(), pixels_, 0));
  }
  void make_safe() override { instrument_.make_safe(); }

  const lambert::Detector& detector() const override { return detector_; }
  const std::vector<double>& wavelengths_nm() const override { return wavelengths_nm_; }

  double set_integration_time(double wanted_s) override {
    const std::string asked = textual::number_text(wanted_s / set_unit_s_, whole_ ? 0 : 9);
    instrument_.dialogue().order(set_.with({{"time", asked}}), 2 * time_s_);
    const double actual_s = get_ ? instrument_.ask(*get_).value * get_unit_s_
                                 : lambert::to_number(asked).value_or(lambert::kNaN) * set_unit_s_;
    return time_s_ = std::round(actual_s * 1e12) / 1e12;
  }

  std::vector<double> acquire() override {
    return read_.ask(instrument_.dialogue(), wavelengths_nm_.size(), 2 * (time_s_ + detector_.readout_s));
  }

 private:
  void keep_wavelengths(std::vector<double> values) {
    for (double& value : values) value *= unit_nm_;
    wavelengths_nm_ = std::move(values);
  }

  lambert::Detector detector_;
  ListQuery read_;
  std::optional<ListQuery> ask_wavelengths_;
  textual::Commands set_;
  std::optional<textual::Query> get_;
  bool whole_;
  double set_unit_s_, get_unit_s_, unit_nm_, time_s_ = 0;
  std::size_t pixels_ = 0;
  std::vector<double> wavelengths_nm_;
};

}  // namespace

LAMBERT_PLUGIN("text_spectrometer", TextSpectrometer)
