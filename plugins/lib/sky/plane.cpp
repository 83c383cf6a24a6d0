#include "sky/plane.hpp"

#include "radiometry/maths.hpp"

namespace sky {

Plane::Plane(double tilt_deg, double towards_deg, double albedo)
    : sin_tilt_(radiometry::sin_deg(tilt_deg)),
      cos_tilt_(radiometry::cos_deg(tilt_deg)),
      towards_deg_(towards_deg),
      albedo_(albedo) {}

View Plane::tilted_view(double zenith_deg, double azimuth_deg) const {
  using radiometry::cos_deg, radiometry::sin_deg, radiometry::kRadiansPerDegree;
  const double up = cos_deg(zenith_deg), ahead = sin_deg(zenith_deg) * cos_deg(azimuth_deg - towards_deg_),
               aside = sin_deg(zenith_deg) * sin_deg(azimuth_deg - towards_deg_);
  const double normal = up * cos_tilt_ + ahead * sin_tilt_, downhill = ahead * cos_tilt_ - up * sin_tilt_;
  return {std::atan2(std::hypot(downhill, aside), normal) / kRadiansPerDegree,
          radiometry::wrapped_deg(towards_deg_ + std::atan2(aside, downhill) / kRadiansPerDegree),
          up > 0 && normal > 0 ? normal / up : 0, 1 - ground_seen(), albedo_ * ground_seen()};
}

}  // namespace sky
