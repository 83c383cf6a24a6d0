/* The roles of a DAQ. A device claims its channels while it is being created, so `claim` must not touch
 * hardware. It gives an id for the other functions, which are called only between open and close. */
#ifndef LAMBERT_ABI_CHANNELS_H
#define LAMBERT_ABI_CHANNELS_H

#include "device.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The maker's limits of error, each the half-width of a rectangular distribution; NaN when unknown. */
typedef struct lambert_accuracy {
  uint32_t size;
  double offset;   /* in the channel's unit */
  double relative; /* as a fraction of the reading */
} lambert_accuracy;

#define LAMBERT_ROLE_ANALOG_INPUT "lambert.analog_input/1"
typedef struct lambert_analog_input {
  uint32_t size;
  /* `unit` stays valid until the instance is destroyed. */
  lambert_status (*claim)(void* self, const char* channel, int32_t* id, const char** unit,
                          lambert_error* error);
  /* These two may be called before open. */
  lambert_status (*estimate)(void* self, int32_t id, uint32_t samples, double* seconds, lambert_error* error);
  lambert_status (*accuracy)(void* self, int32_t id, double reading, lambert_accuracy* accuracy,
                             lambert_error* error);
  /* Fills samples x count readings: one scan of `ids`, in their order, after another. */
  lambert_status (*scan)(void* self, const int32_t* ids, uint32_t count, uint32_t samples,
                         lambert_reading* readings, lambert_error* error);
} lambert_analog_input;

/* An output is claimed with its rest value, which the DAQ writes on opening and in its own safe state. */
#define LAMBERT_ROLE_ANALOG_OUTPUT "lambert.analog_output/1"
typedef struct lambert_analog_output {
  uint32_t size;
  lambert_status (*claim)(void* self, const char* channel, double rest_V, int32_t* id, lambert_error* error);
  lambert_status (*write)(void* self, int32_t id, double value_V, lambert_error* error);
} lambert_analog_output;

#define LAMBERT_ROLE_DIGITAL_OUTPUT "lambert.digital_output/1"
typedef struct lambert_digital_output {
  uint32_t size;
  lambert_status (*claim)(void* self, const char* channel, int32_t rest_high, int32_t* id,
                          lambert_error* error);
  lambert_status (*write)(void* self, int32_t id, int32_t high, lambert_error* error);
} lambert_digital_output;

#define LAMBERT_ROLE_DIGITAL_INPUT "lambert.digital_input/1"
typedef struct lambert_digital_input {
  uint32_t size;
  lambert_status (*claim)(void* self, const char* channel, int32_t* id, lambert_error* error);
  lambert_status (*read)(void* self, int32_t id, int32_t* high, lambert_error* error);
} lambert_digital_input;

#define LAMBERT_ROLE_COUNTER "lambert.counter/1"
typedef struct lambert_counter {
  uint32_t size;
  lambert_status (*claim)(void* self, const char* channel, int32_t* id, lambert_error* error);
  /* Pulses since some fixed moment. The DAQ undoes any wrapping of its register. */
  lambert_status (*read)(void* self, int32_t id, uint64_t* pulses, lambert_error* error);
} lambert_counter;

#ifdef __cplusplus
}
#endif
#endif
