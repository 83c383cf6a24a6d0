#pragma once

#include <array>
#include <string>

#include "sky/station.hpp"
#include "sun/sun.hpp"

namespace sky {

// Compares the data's noon with the Sun's, which catches a wrong zone, longitude or clock. It goes by when
// there is daylight, which clouds hardly change, and falls back on the brightness where the day has no ends.
class NoonCheck {
 public:
  void add(const sun::Positions& sun, std::span<const double> global);

  // How many hours later than the Sun's the data's noon is; 0 if the difference could be the weather's doing.
  double offset_h() const;
  // Empty if the two agree.
  std::string warning(const Site& site) const;

 private:
  struct Bin {
    double rows = 0, lit = 0, sum = 0;
  };
  std::array<Bin, 288> bins_{};  // by hour angle
  double dark_rows_ = 0, lit_in_the_dark_ = 0;
};

}  // namespace sky
