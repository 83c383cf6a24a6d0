// A role that only the simulated devices know: the light that gets through the head on the arm.
#pragma once

#include <lambert/arena.hpp>

namespace simulation {

struct Beam {
  double level = 0;  // 1 at normal incidence under the warm lamp; with this moment's flicker
  double incidence_deg = 0;
  double wavelength_nm = 0;  // that a monochromator passes; 0 for white light
};

struct BeamFunctions {
  std::uint32_t size;
  lambert_status (*look)(void* self, Beam* beam, lambert_error* error);
};

class BeamRef {
 public:
  static constexpr const char* kRole = "lambert.simulation.beam/1";
  static constexpr bool kExclusive = false;
  explicit BeamRef(lambert_handle handle) : call_(handle) {}

  Beam look() const {
    Beam beam;
    call_(&BeamFunctions::look, &beam);
    return beam;
  }

 private:
  lambert::abi::Handle<BeamFunctions> call_;
};

}  // namespace simulation
