// For how long a series of readings has stayed inside a band.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>

namespace lambert::core {

class Steadiness {
 public:
  // Returns the time since the oldest reading from which on all lie within `width` of each other. A reading
  // that has no value ends the stretch.
  double add(double time_s, double value, double width) {
    if (std::isnan(value)) {
      kept_.clear();
      return 0;
    }
    double low = value, high = value;
    const auto outside = std::find_if(kept_.rbegin(), kept_.rend(), [&](const Sample& sample) {
      low = std::min(low, sample.value);
      high = std::max(high, sample.value);
      return high - low > width * (1 + 1e-9);  // 25.1 - 25.0 is a little over 0.1
    });
    kept_.erase(kept_.begin(), outside.base());
    kept_.push_back({time_s, value});
    return time_s - kept_.front().time_s;
  }

 private:
  struct Sample {
    double time_s, value;
  };
  std::deque<Sample> kept_;
};

}  // namespace lambert::core
