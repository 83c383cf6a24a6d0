// Whether a file's columns can be what they are taken for.
#pragma once

#include <set>
#include <span>

#include <lambert/analysis.hpp>

#include "stations/columns.hpp"
#include "sun/sun.hpp"

namespace stations {

using Sources = std::array<std::optional<Source>, kChannelNames.size()>;
// Some rows of each channel, in the table's units; empty where the file has none.
using Readings = std::array<std::span<double>, kChannelNames.size()>;

// The limits are far wider than the BSRN's: the sensor under test is meant to be wrong, by tens of per cent.
class Plausibility {
 public:
  explicit Plausibility(const Sources& sources) : sources_(sources) {}

  // Leaves out what no sky gives; the global reading is kept, with its row flagged as bad. `as_written` are
  // the file's own numbers.
  void screen(Channel channel, std::span<double> values, std::span<const double> as_written,
              std::span<double> flags);
  // Leaves out components that fall far short of the global irradiance.
  void screen_components(const Readings& readings);
  // Leaves out a reading of next to nothing under a bright sky.
  void screen_dropouts(std::span<const double> middles_s, const Readings& readings, sun::Tracker& tracker);
  // Looks for a value that stays the same for hours.
  void watch(Channel channel, std::span<const double> values, std::span<const double> middles_s);
  // Compares a row in every ten minutes with the Sun.
  void survey(std::span<const double> middles_s, const Readings& readings, sun::Tracker& tracker);

  // Throws if a column cannot be what it is taken for, and warns of what was left out.
  void judge(const std::string& path, const lambert::Output& output) const;

 private:
  // Of the rows that can tell, how many speak for something.
  struct Tally {
    int asked = 0, agreed = 0;

    void count(bool agrees) { ++asked, agreed += agrees ? 1 : 0; }
    bool carries(int least) const { return asked >= least && agreed >= 0.8 * asked; }
  };
  // Rows of one value.
  struct Run {
    double value = lambert::kNaN, from_s = 0, length_s = 0;
    std::size_t rows = 0;
  };
  struct Seen {
    std::size_t lit = 0, impossible = 0, negative = 0, dropouts = 0;
    Run run, frozen;         // the latest, and the longest that is lit
    std::set<double> codes;  // the first few impossible numbers
    double largest = -lambert::kInfinity, least = lambert::kInfinity;
    double brightest_sky = 0;  // above the air, among the rows that have a value
    int rows_by_day = 0;
  };

  bool is_broadband(Channel channel) const;
  void survey_components(double global, double direct, double diffuse, double cos_zenith);
  std::string fault_of(const Source& source, const Seen& seen, const lambert::Output& output) const;
  std::string fault_of_components() const;
  static void warn_of_outages(const Source& source, const Seen& seen, const lambert::Output& output);

  const Sources& sources_;
  std::array<Seen, kChannelNames.size()> seen_;
  double surveyed_s_ = lambert::kNaN;
  std::size_t unclosed_rows_ = 0;
  int beam_above_global_ = 0;
  Tally unclosed_, horizontal_, swapped_, faint_beam_;
};

}  // namespace stations
