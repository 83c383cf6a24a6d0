// The light on a tilted sensor, under an isotropic sky and over level ground (Liu and Jordan's model).
#pragma once

namespace sky {

// The Sun as a sensor sees it, and what its plane receives for each unit on a level one.
struct View {
  double incidence_deg, azimuth_deg;  // the azimuth is in the sensor's own frame, which tilts with it
  double beam = 1, sky = 1;
  double ground = 0;  // for each unit of global irradiance

  // Both are for a given direct fraction of the horizontal irradiance.
  double over_horizontal(double r) const { return r * beam + (1 - r) * sky + ground; }
  double direct_fraction(double r) const { return r * beam / over_horizontal(r); }
};

class Plane {
 public:
  Plane() = default;
  // `towards_deg` is the compass direction that the sensor faces.
  Plane(double tilt_deg, double towards_deg, double albedo);

  bool is_level() const { return sin_tilt_ == 0 && cos_tilt_ > 0; }
  View view(double zenith_deg, double azimuth_deg) const {
    return is_level() ? View{zenith_deg, azimuth_deg} : tilted_view(zenith_deg, azimuth_deg);
  }
  // The share of its sight that is ground.
  double ground_seen() const { return (1 - cos_tilt_) / 2; }

 private:
  View tilted_view(double zenith_deg, double azimuth_deg) const;

  double sin_tilt_ = 0, cos_tilt_ = 1, towards_deg_ = 0, albedo_ = 0;
};

}  // namespace sky
