// A month in numbered records, each opened by a line such as *U0100. Record 0001 gives the month, the sixth
// line of 0004 the place, and 0100 two lines a minute.
#include <lambert/lambert.hpp>

#include "stations/series.hpp"

namespace {

class Parser {
 public:
  Parser(stations::Series& series, const stations::Columns& columns) : series_(series), columns_(columns) {}

  void take(std::string_view line, std::uint32_t number) {
    if (line.size() >= 6 && line.starts_with('*')) {
      finish();
      record_ = line.substr(2, 4);
      count_ = 0;
      return;
    }
    line_ = number;
    ++count_;
    if (record_ == "0001" && count_ == 1) std::tie(month_, year_) = std::pair(field(line, 1), field(line, 2));
    if (record_ == "0004" && count_ == 6)
      series_.locate(field(line, 0) - 90, field(line, 1) - 180, field(line, 2));
    if (record_ != "0100") return;
    if (count_ % 2 == 1) {
      const auto day_s = std::abs(year_ + month_ + field(line, 0)) < 1e4
                             ? stations::civil_s(static_cast<int>(year_), static_cast<int>(month_),
                                                 static_cast<int>(field(line, 0)))
                             : std::nullopt;
      if (!day_s || field(line, 1) < 0 || field(line, 1) > 1440)
        throw series_.refuse(line_, "expected a day of the month in record 0001, and a minute of that day");
      time_s_ = *day_s + 60 * field(line, 1);
      means_ = {field(line, 2), field(line, 6), 0};
      return;
    }
    means_[2] = field(line, 0);
    stations::Values values{};
    for (std::size_t channel = 0; channel < values.size(); ++channel)
      values[channel] = means_[columns_[channel].value_or(0)];
    std::ranges::replace(values, -99.9, lambert::kNaN);
    series_.add({time_s_, std::nullopt}, values, 0, line_ - 1);
    for (std::size_t i = 0; series_.keeps() && i < means_.size(); ++i)
      series_.keep(i, lambert::to_text(means_[i]), means_[i]);
  }

  void finish() const {
    if (record_ == "0100" && count_ % 2 == 1)
      throw series_.refuse(line_, "this minute lacks its second line; the file is incomplete");
  }

 private:
  double field(std::string_view line, std::size_t index) const {
    const auto words = lambert::split_words(line);
    const auto value = index < words.size() ? lambert::to_number(words[index]) : std::nullopt;
    if (!value)
      throw series_.refuse(line_, "field " + std::to_string(index + 1) + " of this line of record " +
                                      lambert::printable(record_) + " is not a number");
    return *value;
  }

  stations::Series& series_;
  const stations::Columns& columns_;
  std::string record_;
  std::uint32_t count_ = 0, line_ = 0;
  double month_ = 0, year_ = 0, time_s_ = 0;
  std::array<double, 3> means_{};
};

class BsrnArchive final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A BSRN station-to-archive file");
    d.version("0.2.0");
    stations::describe(d);
  }
  static int recognise(std::string_view start) {
    return start.starts_with("*U0001") || start.starts_with("*C0001") ? 100 : 0;
  }

  explicit BsrnArchive(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const std::vector<std::string> names{"global", "direct", "diffuse"};
    const stations::Choice choice =
        stations::choose_columns(names, path, settings_, {"global", "direct", "diffuse"});
    const stations::Columns& columns = choice.columns;
    stations::Series series(path, settings_, {"UTC", "start"}, names, choice, output);
    Parser parser(series, columns);
    std::uint32_t number = 0;
    const std::string text = settings_.host().read_text(path);  // a month is a few megabytes
    for (const std::string_view line :
         lambert::split(std::string_view(text).substr(0, text.find_last_not_of(" \n") + 1), '\n'))
      parser.take(line, ++number);
    parser.finish();
    series.finish();
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("bsrn_archive", BsrnArchive)
