// What all readers of station files share: their settings, and the making of the table "station".
#pragma once

#include <lambert/analysis.hpp>

#include "stations/intervals.hpp"
#include "stations/plausibility.hpp"
#include "stations/selection.hpp"
#include "stations/times.hpp"

namespace stations {

using Values = std::array<double, kChannelNames.size()>;

void describe(lambert::Parameter& d);

// What a format states of itself. The settings override it; where neither says, it is an error.
struct Convention {
  std::string zone, stamp;
  bool stamps_state_zone = false;
  bool states_site = true;
  const char* band = nullptr;  // of every column
};

// The site in the settings, over that which the file states. Its parts are NaN where neither says.
sky::Site site_from(const lambert::Settings& settings,
                    sky::Site stated = {lambert::kNaN, lambert::kNaN, lambert::kNaN});

class Series {
 public:
  // `names` are the headers, with units where the file has them. Throws all that is missing, the choice's
  // too.
  Series(std::string path, const lambert::Settings& settings, Convention convention,
         const std::vector<std::string>& names, const Choice& choice, const lambert::Output& output);
  Series(const Series&) = delete;
  Series& operator=(const Series&) = delete;

  // Before the first row. The values are degrees north and east, and metres.
  void locate(double latitude_deg, double longitude_deg, double elevation_m);

  // The columns to ask the host for: the reader's own, then those of the channels that are present.
  std::vector<std::uint32_t> wanted(std::vector<std::uint32_t> own) const;
  // The channels' values from the last cells of such a row.
  Values values(std::span<const lambert_cell> cells) const {
    Values result{};
    const lambert_cell* cell = cells.last(present_.size()).data();
    for (const Channel channel : present_) {
      result[channel] =
          std::isnan(cell->number) && cell->length > 0 ? from_text(*cell, channel) : cell->number;
      ++cell;
    }
    return result;
  }
  const std::vector<Channel>& present() const { return present_; }
  // Takes a file's own verdict on one value, sky::kBad or sky::kDoubtful, and returns the row's flags for it.
  unsigned heed(unsigned verdict, Channel channel, Values& values) const;

  // `line` is for messages.
  void add(const Stamp& stamp, const Values& values, unsigned flags, std::uint32_t line);
  // With --keep, each row's own cells follow it. A column that is never given is not kept.
  bool keeps() const { return !kept_.columns.empty(); }
  void keep(std::size_t column, std::string_view text, double number);
  void keep(std::span<const lambert_cell> cells);
  void finish();

  lambert::Error refuse(std::uint32_t line, const std::string& why) const;

 private:
  void settle_clock(Missing& missing);
  void settle_columns(const std::vector<std::string>& names, Missing& missing);
  double from_text(const lambert_cell& cell, Channel channel) const;
  bool is_code(double value) const;
  double to_utc_s(double clock_s, std::uint32_t line);

  void begin();
  void state_inferred(double interval_s) const;
  std::vector<double> place_in_time();
  void learn_codes(std::span<const double> values);
  void convert(Channel channel, std::span<double> values, std::span<const double> intervals_s);
  void turn_to_normal(std::span<double> direct);
  void select(std::vector<double>& intervals_s);
  void prepare();
  void hand_on();
  void warn_of_times() const;

  std::string path_;
  lambert::Settings settings_;
  Convention convention_;
  Columns columns_;
  const lambert::Output& output_;
  Sources sources_;
  std::vector<Channel> present_;
  bool has_sums_ = false, begun_ = false;
  sky::Site site_;
  std::optional<sun::Tracker> tracker_;
  std::optional<Zone> zone_;
  std::vector<double> missing_numbers_;
  std::vector<std::string> missing_words_;
  Intervals intervals_;
  Plausibility plausibility_{sources_};
  double previous_s_ = lambert::kNaN;
  lambert::Table table_{sky::kStationTable};
  std::vector<std::vector<double>*> batch_;  // its columns
  std::vector<Choice::Named> named_;
  Selection selection_{settings_};
  std::vector<double>* clock_s_ = nullptr;  // the last of them, if it is needed
  lambert::Table kept_;
  double rows_left_out_ = 0;
  std::array<std::pair<std::uint64_t, std::uint32_t>, 2>
      disorder_{};  // repeated and backward: how many, and the first
};

inline std::string_view text_of(const lambert_cell& cell) { return {cell.text, cell.length}; }
// A cell that must be a whole number; -1 if it is not.
inline int whole(const lambert_cell& cell) {
  return cell.number >= 0 && cell.number < 1e9 && cell.number == std::floor(cell.number)
             ? static_cast<int>(cell.number)
             : -1;
}

}  // namespace stations
