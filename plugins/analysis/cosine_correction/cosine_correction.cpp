#include <list>
#include <map>

#include <lambert/lambert.hpp>

#include "sensor_correction.hpp"
#include "sky/coverage.hpp"
#include "sky/labelled_output.hpp"
#include "sky/noon_check.hpp"
#include "stations/intervals.hpp"

namespace {

// A column of the station's files, and the sensors that have stood behind it.
struct Position {
  std::string column;
  std::string suffix;  // of its results' names, if there are several
  std::list<SensorCorrection> sensors;
};

class CosineCorrection final : public lambert::Corrector {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Corrects global irradiance for the cosine error; these are the keys of 'correction:'");
    d.version("0.3.0");
    SensorCorrection::describe(d);
    sky::ClearSky::describe(
        d.group("clear_sky", "For 'clear_sky'; for 'transmission', in place of the calibration's")
            .optional());
    lambert::Parameter& own =
        d.group("sensors", "Written as 'correction:' in each entry of the top-level 'sensors:'")
            .list()
            .optional();
    SensorCorrection::describe(own);
    for (lambert::Parameter& key : own.members) key.otherwise(std::string()).optional().help = "As above";
  }

  explicit CosineCorrection(const lambert::Settings& s) : settings_(s) {
    const DirectFraction checked({s});  // so that its errors are listed with those of the file
  }

  void calibrate(const lambert::Data& shelf, const lambert::Output& output) override {
    const std::vector<sky::Sensor> history = sky::history_of(shelf, settings_.host());
    const std::vector<lambert::Settings> own = settings_.items("sensors");
    for (std::size_t i = 0; i < history.size(); ++i) {
      const sky::Sensor& sensor = history[i];
      const sky::LabelledOutput labelled(output, history.size() > 1 ? sensor.key : "", sensor.label());
      const Choices choices{settings_, i < own.size() ? std::optional(own[i]) : std::nullopt};
      nightly_ = position_of(sensor.column)
                     .sensors.emplace_back(sensor, choices, shelf, labelled.output())
                     .needs_survey() ||
                 nightly_;
    }
    name_positions();
    output.fact({.name = "flags", .text = fmt::format("{}", fmt::join(sky::kFlagNames, " "))});
    if (nightly_) output.fact({"survey", 1});
  }

  void begin(const lambert::Data& facts, const lambert::Output& output) override {
    const sky::Site site = sky::Site::from(facts);
    const std::string pass = sky::text_in(facts, "pass");
    if (std::exchange(pass_, pass) != pass) coverage_.clear();
    if (pass != "survey") compare_interval(sky::number_in(facts, "inferred_interval"), output);
    const std::pair place(site.latitude_deg, site.longitude_deg);
    if (!tracker_ || place != place_) tracker_.emplace(site.latitude_deg, site.longitude_deg);
    place_ = place;
    file_.emplace(File{facts, site, &coverage_[place]});
    file_->coverage->begin(sky::text_in(facts, "path"));
    for_each_sensor([](SensorCorrection& sensor) { sensor.begin(); });
  }

  void correct(const lambert::Table& rows, const lambert::Output& output) override {
    if (rows.name != sky::kStationTable || !file_ || !tracker_)
      throw lambert::bad_input("it is not a station file; name its format in input.format");
    const std::vector<double>& times_s = rows.numbers("middle_s");
    const Batch batch{file_->facts,
                      rows,
                      tracker_->at(times_s),
                      file_->site.longitude_deg,
                      times_s,
                      rows.find("clock_s") != nullptr ? rows.numbers("clock_s") : times_s};
    if (pass_ == "survey")
      return for_each_sensor([&](SensorCorrection& sensor) { sensor.survey(batch, output); });

    lambert::Table out{"corrected"};
    out.add_numbers("time_utc", rows.numbers("time_s"));
    out.add_numbers("zenith_deg", batch.sun.zenith_deg);
    out.add_numbers("azimuth_deg", batch.sun.azimuth_deg);
    const std::vector<double> flags = common_flags(batch, *file_);
    for (Position& position : positions_) {
      const Corrected into = add_columns(out, position, flags);
      for (SensorCorrection& sensor : position.sensors) sensor.correct(batch, into, output);
      show_uncovered(batch, position, into);
      count(into.flag, *file_);
      // A tilted sensor has its own noon.
      if (&position == &positions_.front() && position.sensors.front().sensor.plane.is_level())
        file_->noon.add(batch.sun, into.global, times_s);
    }
    output.table(out);
  }

  void end(const lambert::Output& output) override {
    if (!file_) return;
    for_each_sensor([&](SensorCorrection& sensor) { sensor.end(output); });
    if (const std::string warning = file_->noon.warning(file_->site); !warning.empty()) output.warn(warning);
    if (const std::string overlap = file_->coverage->end(); !overlap.empty())
      output.warn(overlap + "; they are kept, and flagged repeated_time");
    report_flags(*file_, output);
  }

 private:
  struct File {
    lambert::Data facts;
    sky::Site site;
    sky::Coverage* coverage;
    sky::NoonCheck noon;
    std::map<unsigned, double> counts;  // by combination of flags
  };

  template <class Visit>
  void for_each_sensor(Visit visit) {
    for (Position& position : positions_) std::ranges::for_each(position.sensors, visit);
  }

  void compare_interval(double interval_s, const lambert::Output& output) {
    if (std::isnan(interval_s)) return;
    if (std::isnan(first_interval_s_)) first_interval_s_ = interval_s;
    // A lasting change is told once.
    if (stations::Intervals::alike(std::exchange(last_interval_s_, interval_s), interval_s) ||
        stations::Intervals::alike(first_interval_s_, interval_s))
      return;
    output.warn(
        fmt::format("its interval is taken as {} s, and that of the first file as {} s; if rows are merely "
                    "left out, set input.interval",
                    interval_s, first_interval_s_));
  }

  Position& position_of(const std::string& column) {
    const auto found = std::ranges::find(positions_, column, &Position::column);
    return found != positions_.end() ? *found : positions_.emplace_back(Position{column});
  }

  void name_positions() {
    if (positions_.size() == 1) return;
    for (Position& position : positions_) {
      std::string suffix = "_" + sky::key_from(position.column.empty() ? "global" : position.column);
      while (std::ranges::find(positions_, suffix, &Position::suffix) != positions_.end()) suffix += "_";
      position.suffix = suffix;
    }
  }

  // Every row is without a calibration until a sensor claims it.
  static std::vector<double> common_flags(const Batch& batch, File& file) {
    std::vector<double> flags = batch.rows.numbers("flags");
    const std::vector<double>& stamps_s = batch.rows.numbers("time_s");
    for (std::size_t i = 0; i < flags.size(); ++i) {
      flags[i] = static_cast<unsigned>(flags[i]) | sky::kNoCalibration |
                 (batch.sun.zenith_deg[i] >= 90 ? sky::kNight : 0U) |
                 (file.coverage->repeats(stamps_s[i]) ? sky::kRepeatedTime : 0U);
    }
    return flags;
  }

  Corrected add_columns(lambert::Table& out, const Position& position,
                        const std::vector<double>& flags) const {
    const std::string& suffix = position.suffix;
    const auto add = [&](const char* name) {
      return std::span(out.add_numbers(name + suffix, std::vector(flags.size(), lambert::kNaN)));
    };
    const bool erythemal = std::ranges::any_of(position.sensors, &SensorCorrection::is_erythemal);
    return {add("global"),
            add("direct_fraction"),
            add("coscor"),
            add("corrected"),
            out.add_numbers("flag" + suffix, flags),
            add("u_corrected"),
            nightly_ ? add("offset") : std::span<double>(),
            erythemal ? add("ozone_DU") : std::span<double>(),
            erythemal ? add("f_n") : std::span<double>(),
            erythemal ? add("uv_index") : std::span<double>()};
  }

  // A row that no sensor claims keeps its reading, unless that is raw.
  static void show_uncovered(const Batch& batch, const Position& position, const Corrected& into) {
    const auto is_uncovered = [](double flag) {
      return (static_cast<unsigned>(flag) & sky::kNoCalibration) != 0;
    };
    if (std::ranges::none_of(into.flag, is_uncovered)) return;
    const auto conversion = sky::Conversion::of({.column = position.column}, batch.file);
    if (!conversion) return;
    const std::vector<double>& readings = batch.rows.numbers(conversion->channel.name);
    for (std::size_t i = 0; i < readings.size(); ++i) {
      if (is_uncovered(into.flag[i])) into.global[i] = readings[i] * conversion->factor;
    }
  }

  static void count(std::span<const double> flags, File& file) {
    for (auto from = flags.begin(); from != flags.end();) {
      const auto to = std::find_if(from, flags.end(), [&](double flag) { return flag != *from; });
      file.counts[static_cast<unsigned>(*from)] += static_cast<double>(to - from);
      from = to;
    }
  }

  static void report_flags(const File& file, const lambert::Output& output) {
    const auto rows_with = [&](unsigned bits) {
      double rows = 0;
      for (const auto& [flag, count] : file.counts) rows += (flag & bits) == bits ? count : 0;
      return rows;
    };
    for (std::size_t bit = 0; bit < sky::kFlagNames.size(); ++bit) {
      if (const double rows = rows_with(1U << bit); rows > 0) output.fact({sky::kFlagNames[bit], rows});
    }
    if (const double rows = rows_with(sky::kOutOfRange); rows > 0.1 * rows_with(0) && rows > 10) {
      output.warn(
          fmt::format("{:.0f} % of the rows are impossible for this Sun; check the sign of site.latitude, "
                      "the zone, and the unit",
                      100 * rows / rows_with(0)));
    }
    if (const double rows = rows_with(sky::kNoCalibration); rows > 0)
      output.warn(fmt::format(
          "no entry of 'sensors:' covers the time of {} values, so those are not corrected", rows));
    if (const double rows = rows_with(sky::kNoOffset); rows > 0)
      output.warn(
          fmt::format("{} values have no night within a day and a half to take an offset from", rows));
  }

  lambert::Settings settings_;
  std::vector<Position> positions_;
  bool nightly_ = false;
  std::string pass_;
  double first_interval_s_ = lambert::kNaN, last_interval_s_ = lambert::kNaN;
  std::pair<double, double> place_;
  std::optional<sun::Tracker> tracker_;
  std::map<std::pair<double, double>, sky::Coverage> coverage_;  // by place
  std::optional<File> file_;
};

}  // namespace

LAMBERT_PLUGIN("cosine_correction", CosineCorrection)
