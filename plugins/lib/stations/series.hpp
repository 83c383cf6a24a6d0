// What all readers of station files share: their settings, and the making of the table "station".
#pragma once

#include <array>
#include <optional>

#include <lambert/analysis.hpp>

#include "sky/station.hpp"
#include "stations/times.hpp"

namespace stations {

enum Channel : std::uint8_t { kGlobal, kDirect, kDiffuse, kReference };
inline constexpr std::array kChannelNames{"global", "direct", "diffuse", "reference"};
using Values = std::array<double, kChannelNames.size()>;

void describe(lambert::Parameter& d);

// What a format states of itself. The settings override it; where neither says, it is an error.
struct Convention {
  std::string zone, stamp;
  double interval_s = lambert::kNaN;
};

std::uint32_t column_named(const std::vector<std::string>& names, const std::string& path,
                           const std::string& name);

// For each channel, its column among `names`: the one that the settings name, or else the only one whose
// header is of that kind. `usual` gives a format's own names, in place of that search.
using Columns = std::array<std::optional<std::uint32_t>, kChannelNames.size()>;
Columns choose_columns(const std::vector<std::string>& names, const std::string& path,
                       const lambert::Settings& settings, const std::array<const char*, 3>& usual = {});

class Series {
 public:
  // `names` are the headers, with units where the file has them.
  Series(std::string path, const lambert::Settings& settings, Convention convention,
         const std::vector<std::string>& names, const Columns& columns, const lambert::Output& output);
  Series(const Series&) = delete;
  Series& operator=(const Series&) = delete;

  // Before the first row. The values are degrees north and east, and metres.
  void locate(double latitude_deg, double longitude_deg, double elevation_m) const;

  // The columns to ask the host for: the reader's own, then those of the channels that are present.
  std::vector<std::uint32_t> wanted(std::vector<std::uint32_t> own) const;
  // The channels' values from the last cells of such a row.
  Values values(std::span<const lambert_cell> cells) const {
    Values result{};
    const lambert_cell* cell = cells.last(present_.size()).data();
    for (const std::size_t channel : present_) {
      result[channel] = cell->number;
      if (std::isnan(cell->number) && cell->length > 0) require_missing(*cell);
      ++cell;
    }
    return result;
  }

  // `line` is for messages.
  void add(const Stamp& stamp, const Values& values, unsigned flags, std::uint32_t line);
  void finish();

  lambert::Error refuse(std::uint32_t line, const std::string& why) const;

 private:
  void require_missing(const lambert_cell& cell) const;
  double to_utc_s(double clock_s, std::uint32_t line);
  void flush();
  double scale_of(const std::string& header) const;

  std::string path_;
  lambert::Settings settings_;
  Convention convention_;
  Columns columns_;
  const lambert::Output& output_;
  std::optional<Zone> zone_;
  std::vector<double> missing_numbers_;
  std::vector<std::string> missing_words_;
  Values scales_{};
  double previous_s_ = lambert::kNaN, shift_s_ = lambert::kNaN;
  std::vector<std::size_t> present_;
  lambert::Table table_{sky::kStationTable};
  std::vector<double*> batch_;  // its columns, of which `rows_` are filled
  std::size_t rows_ = 0;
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
