// A role that only the simulated devices know: turning a part of the simulated world, and looking at it.
#pragma once

#include <lambert/arena.hpp>

namespace simulation {

struct MountFunctions {
  std::uint32_t size;
  lambert_status (*turn)(void* self, const char* part, double position, lambert_error* error);
  lambert_status (*arm_deg)(void* self, double* angle_deg, lambert_error* error);
  lambert_status (*air_degC)(void* self, double* temperature_degC, lambert_error* error);
};

class MountRef {
 public:
  static constexpr const char* kRole = "lambert.simulation.world/1";
  static constexpr bool kExclusive = false;
  explicit MountRef(lambert_handle handle) : call_(handle) {}

  void turn(const std::string& part, double position) const {
    call_(&MountFunctions::turn, part.c_str(), position);
  }

  double arm_deg() const {
    double angle_deg = 0;
    call_(&MountFunctions::arm_deg, &angle_deg);
    return angle_deg;
  }

  double air_degC() const {
    double temperature_degC = 0;
    call_(&MountFunctions::air_degC, &temperature_degC);
    return temperature_degC;
  }

 private:
  lambert::abi::Handle<MountFunctions> call_;
};

}  // namespace simulation
