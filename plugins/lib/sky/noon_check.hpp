#pragma once

#include <array>
#include <complex>
#include <string>

#include "sky/station.hpp"
#include "sun/sun.hpp"

namespace sky {

// Compares the data's noon with the Sun's, day by day, which catches a wrong zone, longitude or clock. Clouds
// can only darken, so a day is accused for light while the Sun is down, and never for want of light.
class NoonCheck {
 public:
  struct Day {
    double noon_s;  // the Sun's
    double offset_h;
    bool at_least = false;  // the day's other end is dark or absent
  };

  // `global` may be in any unit, but weak signals reveal only gross errors.
  void add(const sun::Positions& sun, std::span<const double> global, std::span<const double> middles_s);

  // How many hours later than the Sun's the data's noon is; 0 unless that holds throughout.
  double offset_h() const;
  // The days whose noon is off, each from one solar midnight to the next.
  std::vector<Day> days_off() const { return with_last_day().off; }
  // Empty if there are none.
  std::string warning(const Site& site) const;

  // One day's readings by hour angle, and the Sun's path.
  struct Course {
    static constexpr std::size_t kBins = 288;
    struct Bin {
      double rows = 0, sum = 0, turns = 0;
    };
    struct Point {
      double turns, cos_zenith;
    };

    double noon_s = lambert::kNaN;
    std::array<Bin, kBins> bins{};
    Point highest{0, -2}, lowest{0, 2};

    void add(const Point& sun, double value);
  };
  struct Verdicts {
    std::vector<Day> off;
    int right = 0;  // days whose light begins and ends with the Sun
    int without_night = 0;
    std::complex<double> brightness;  // of those, summed by hour angle
  };

 private:
  Verdicts with_last_day() const;

  Course today_, first_24_h_;  // the latter joins the two half days of a file that is cut at midnight UTC
  double first_s_ = lambert::kNaN;
  Verdicts verdicts_;
};

}  // namespace sky
