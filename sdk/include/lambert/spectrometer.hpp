// The role of a spectrometer; abi/spectrometer.h states its contract.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "abi/spectrometer.h"
#include "export.hpp"

namespace lambert {

struct Detector {
  std::string unit = "counts";
  double saturation = 65535;
  double integration_time_s = 0.1, shortest_s = 1e-6, longest_s = 3600;
  double readout_s = 0;
  std::uint32_t stale_spectra = 0;

  // For a driver that leaves all this to its user. `saturation` is the default, if the driver knows one.
  static void describe(Parameter& d, const std::string& saturation = {}) {
    d.quantity("integration_time", "s", "Until the plan sets another").above(0);
    d.quantity("integration_range", "s", "The shortest and longest that a plan may set")
        .list(2)
        .above(0)
        .otherwise("[1 us, 1 h]");
    d.number("saturation", "A pixel that reads this or more has no value").above(0).otherwise(saturation);
    d.text("unit", "Of a pixel's value").otherwise("counts");
    d.quantity("readout_time", "s", "What a spectrum takes beyond its integration time")
        .otherwise(0.0)
        .between(0, 3600);
    d.integer("discard", "Spectra to throw away before each point, which may have been begun before it")
        .otherwise(1.0)
        .between(0, 100);
    d.quantity("nonlinearity", "%", "Limit of the error at saturation, for the uncertainty")
        .optional()
        .between(0, 50);
  }
  static Detector from(const Settings& s) {
    const std::vector<double> range_s = s.numbers("integration_range");
    const double time_s = s.number("integration_time");
    if (time_s < range_s[0] || time_s > range_s[1]) {
      throw s.refuse("integration_time", "the integration time is not within 'integration_range', which is " +
                                             to_text(range_s[0]) + " to " + to_text(range_s[1]) + " s");
    }
    if (s.has("nonlinearity")) s.host().note("meter_relative", s.number("nonlinearity") / 100);
    return {s.text("unit"),
            s.number("saturation"),
            time_s,
            range_s[0],
            range_s[1],
            s.number("readout_time"),
            static_cast<std::uint32_t>(s.integer("discard"))};
  }
};

// What the unit that a group's member `unit` names is in `wanted`: 0.001 for ms in s.
inline double size_of_unit(const Settings& group, const std::string& wanted) {
  try {
    return group.host().convert("1 " + group.text("unit"), wanted, true);
  } catch (const Error&) {
    throw group.refuse("unit", "'" + printable(group.text("unit")) + "' cannot be converted to " + wanted);
  }
}

// A driver names itself: `class Mine : public lambert::Spectrometer<Mine>`.
template <class Driver>
class Spectrometer : public virtual Device {
 public:
  virtual const Detector& detector() const = 0;
  virtual const std::vector<double>& wavelengths_nm() const = 0;
  // Returns the time that the instrument has made of it.
  virtual double set_integration_time(double wanted_s) = 0;
  virtual std::vector<double> acquire() = 0;

  static void add_roles(abi::RoleList& roles) {
    roles.add<lambert_spectrometer>(
        LAMBERT_ROLE_SPECTROMETER, abi::thunk<Driver>([](Driver& driver, lambert_detector* out) {
          const Detector& d = driver.detector();
          *out = {out->size,    d.unit.c_str(), d.saturation, d.integration_time_s,
                  d.shortest_s, d.longest_s,    d.readout_s,  d.stale_spectra};
        }),
        abi::thunk<Driver>([](Driver& driver, const double** wavelengths, std::size_t* pixels) {
          *wavelengths = driver.wavelengths_nm().data();
          *pixels = driver.wavelengths_nm().size();
        }),
        abi::thunk<Driver>([](Driver& driver, double wanted_s, double* actual_s) {
          *actual_s = driver.set_integration_time(wanted_s);
        }),
        abi::thunk<Driver>([](Driver& driver, double* values, std::size_t pixels) {
          const std::vector<double> spectrum = driver.acquire();
          if (spectrum.size() != pixels) {
            throw fault("the spectrum has " + std::to_string(spectrum.size()) + " values for " +
                        std::to_string(pixels) + " wavelengths");
          }
          std::ranges::copy(spectrum, values);
        }));
  }
};

}  // namespace lambert
