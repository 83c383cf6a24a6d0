// Multiple scattering by discrete ordinates, for the irradiance on the ground.
//
// By reciprocity, a photon's expected contribution to that irradiance equals the radiance, in the reversed
// direction, when the ground itself glows evenly. That field is solved once a wavelength, in flat layers, by
// doubling and adding. Each solar zenith angle then needs only the beam's first scattering, with the beam
// weakened along its true path through spherical shells: the pseudo-spherical approximation.
#pragma once

#include <array>
#include <memory>
#include <vector>

namespace uv {

inline constexpr int kStreams = 6;  // in each hemisphere

struct Layer {
  double depth = 0;
  std::array<double, std::size_t{2} * kStreams>
      scattering{};  // scattering depth times each Legendre moment of the phase function
};

// On a horizontal surface, for a beam of 1 at the top of the atmosphere.
struct Irradiance {
  double direct, diffuse;
};

class Transfer {
 public:
  Transfer(const std::vector<double>& levels_km, const std::vector<double>& zeniths_deg,
           double planet_radius_km = 6370);
  ~Transfer();

  // `layers` go from the ground up. One result for each zenith angle.
  std::vector<Irradiance> solve(const std::vector<Layer>& layers, double albedo) const;

 private:
  struct Geometry;
  std::unique_ptr<Geometry> geometry_;
};

}  // namespace uv
