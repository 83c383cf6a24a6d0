/* A sensor in plain C, on the bare interface. It reads 1, 2, 3 ... times its step.
 *
 *   cc -shared -fPIC -I PREFIX/include plain_c_sensor.c -o plain_c_sensor.so
 */
#include <lambert/abi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double step_V, value_V;
} staircase;

static lambert_status create(const lambert_host* host, const lambert_value* settings, void** self,
                             lambert_error* error) {
  staircase* sensor = calloc(1, sizeof *sensor);
  (void)host;
  if (sensor == NULL) {
    snprintf(error->message, sizeof error->message, "out of memory");
    return LAMBERT_INTERNAL;
  }
  for (const lambert_value* const* item = settings->items; *item != NULL; ++item) {
    if (strcmp((*item)->name, "step") == 0) sensor->step_V = (*item)->number;
  }
  *self = sensor;
  return LAMBERT_OK;
}

/* It has no hardware to open, tend or close. */
static lambert_status nothing_to_do(void* self, lambert_error* error) {
  (void)self, (void)error;
  return LAMBERT_OK;
}

static lambert_status quantities(void* self, const lambert_quantity* const** list, lambert_error* error) {
  static const lambert_quantity volts = {sizeof volts, "", "V"};
  static const lambert_quantity* const all[] = {&volts, NULL};
  *list = all;
  return nothing_to_do(self, error);
}

static lambert_status estimate(void* self, uint32_t samples, double* seconds, lambert_error* error) {
  *seconds = 0.0 * samples;
  return nothing_to_do(self, error);
}

static lambert_status read_samples(void* self, uint32_t samples, lambert_reading* readings,
                                   lambert_error* error) {
  staircase* sensor = self;
  (void)error;
  for (uint32_t i = 0; i < samples; ++i) {
    sensor->value_V += sensor->step_V;
    readings[i] = (lambert_reading){sensor->value_V, 0};
  }
  return LAMBERT_OK;
}

const lambert_library* lambert_entry(void) {
  static const lambert_parameter step = {.size = sizeof step,
                                         .type = LAMBERT_NUMBER,
                                         .name = "step",
                                         .unit = "V",
                                         .fallback = "1 V",
                                         .help = "What each reading adds"};
  static const lambert_parameter* const parameters[] = {&step, NULL};
  static const lambert_device device = {sizeof device, nothing_to_do, nothing_to_do, nothing_to_do};
  static const lambert_sensor sensor = {sizeof sensor, quantities, estimate, read_samples};
  static const lambert_role as_device = {LAMBERT_ROLE_DEVICE, &device},
                            as_sensor = {LAMBERT_ROLE_SENSOR, &sensor};
  static const lambert_role* const roles[] = {&as_device, &as_sensor, NULL};
  static const lambert_plugin plugin = {sizeof plugin,
                                        LAMBERT_SIMULATED,
                                        "plain_c_sensor",
                                        "1.0",
                                        "A staircase of voltages, in plain C",
                                        parameters,
                                        roles,
                                        create,
                                        free};
  static const lambert_plugin* const plugins[] = {&plugin, NULL};
  static const lambert_library library = {sizeof library, LAMBERT_ABI_VERSION, plugins};
  return &library;
}
