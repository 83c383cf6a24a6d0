/* The role of a spectrometer: a sensor whose reading is a value for each of many wavelengths. */
#ifndef LAMBERT_ABI_SPECTROMETER_H
#define LAMBERT_ABI_SPECTROMETER_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lambert_detector {
  uint32_t size;
  const char* unit;          /* of a pixel's value, which grows with the integration time: "counts" */
  double saturation;         /* a value of this or more is no measurement */
  double integration_time_s; /* until the plan sets another */
  double shortest_s, longest_s;
  double readout_s; /* what a spectrum takes beyond its integration time */
  /* A detector that runs freely hands out spectra that it began before they were asked for. The host throws
   * this many away before those of each point. */
  uint32_t stale_spectra;
} lambert_detector;

/* What a function returns through a pointer stays valid until it is called again. To state how linear the
 * detector is, note the fact "meter_relative": the limit of the error at saturation, as a fraction. */
#define LAMBERT_ROLE_SPECTROMETER "lambert.spectrometer/1"
typedef struct lambert_spectrometer {
  uint32_t size;
  /* These two are called before open, and again after it. */
  lambert_status (*detector)(void* self, lambert_detector* detector, lambert_error* error);
  /* Of each pixel, rising or falling throughout. Before open there are none if only the instrument knows. */
  lambert_status (*wavelengths)(void* self, const double** wavelengths_nm, size_t* pixels,
                                lambert_error* error);
  /* Called before the first spectrum. `actual_s` is the time that the instrument has made of it. */
  lambert_status (*set_integration_time)(void* self, double wanted_s, double* actual_s, lambert_error* error);
  /* One spectrum, with no dark taken off. NaN marks a dead pixel. */
  lambert_status (*acquire)(void* self, double* values, size_t pixels, lambert_error* error);
} lambert_spectrometer;

#ifdef __cplusplus
}
#endif
#endif
