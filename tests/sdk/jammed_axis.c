/* An axis that goes no farther than 20 deg, and does not notice. */
#include <lambert/abi.h>
#include <stdlib.h>

static lambert_status create(const lambert_host* host, const lambert_value* settings, void** self,
                             lambert_error* error) {
  *self = calloc(1, sizeof(double));
  return LAMBERT_OK;
}

static lambert_status idle(void* self, lambert_error* error) { return LAMBERT_OK; }

static lambert_status travel(void* self, lambert_travel* limits, lambert_error* error) {
  *limits = (lambert_travel){sizeof *limits, "deg", -720, 720};
  return LAMBERT_OK;
}

static lambert_status estimate(void* self, double from, double to, double* seconds, lambert_error* error) {
  *seconds = 0;
  return LAMBERT_OK;
}

static lambert_status move_to(void* self, double target, lambert_error* error) {
  *(double*)self = target < 20 ? target : 20;
  return LAMBERT_OK;
}

static lambert_status position(void* self, double* where, lambert_error* error) {
  *where = *(double*)self;
  return LAMBERT_OK;
}

const lambert_library* lambert_entry(void) {
  static const lambert_parameter* const parameters[] = {NULL};
  static const lambert_device device = {sizeof device, idle, idle, idle};
  static const lambert_safe_state safe = {sizeof safe, idle};
  static const lambert_axis axis = {sizeof axis, travel, estimate, move_to, position};
  static const lambert_role as_device = {LAMBERT_ROLE_DEVICE, &device},
                            as_safe = {LAMBERT_ROLE_SAFE_STATE, &safe}, as_axis = {LAMBERT_ROLE_AXIS, &axis};
  static const lambert_role* const roles[] = {&as_device, &as_safe, &as_axis, NULL};
  static const lambert_plugin plugin = {
      sizeof plugin, LAMBERT_SIMULATED, "jammed_axis", "1.0", "Jams", parameters, roles, create, free};
  static const lambert_plugin* const plugins[] = {&plugin, NULL};
  static const lambert_library library = {sizeof library, LAMBERT_ABI_VERSION, plugins};
  return &library;
}
