/* The roles of devices. Unless it says otherwise, a function is called only between open and close. */
#ifndef LAMBERT_ABI_DEVICE_H
#define LAMBERT_ABI_DEVICE_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The life cycle: create, open, work, make_safe, close, destroy. A device opens after those it names. */
#define LAMBERT_ROLE_DEVICE "lambert.device/1"
typedef struct lambert_device {
  uint32_t size;
  /* Connects and identifies, and starts nothing moving or shining. Note the fact "identity" here. */
  lambert_status (*open)(void* self, lambert_error* error);
  /* Called about twice a second while the run waits, so that a fault does not go unseen. */
  lambert_status (*tend)(void* self, lambert_error* error);
  lambert_status (*close)(void* self, lambert_error* error);
} lambert_device;

/* Required of motors, axes, lights and outputs. */
#define LAMBERT_ROLE_SAFE_STATE "lambert.safe_state/1"
typedef struct lambert_safe_state {
  uint32_t size;
  /* Stops, or switches off. It may be called repeatedly, after any error, after an open that failed, and
   * in a new process that knows nothing of what an earlier one left running. */
  lambert_status (*make_safe)(void* self, lambert_error* error);
} lambert_safe_state;

typedef struct lambert_action {
  uint32_t size;
  const char* name;
  const char* help;
} lambert_action;

/* What `do: DEVICE.ACTION` runs. */
#define LAMBERT_ROLE_ACTIONS "lambert.actions/1"
typedef struct lambert_actions {
  uint32_t size;
  const lambert_action* const* list;
  /* How long the action usually takes. May be called before open. */
  lambert_status (*estimate)(void* self, const char* action, double* seconds, lambert_error* error);
  lambert_status (*perform)(void* self, const char* action, lambert_error* error);
  /* The actions that this instance has besides `list`, by its settings. It may be NULL or beyond `size`, and
   * may be called before open. The list stays valid until the instance is destroyed. */
  lambert_status (*own_actions)(void* self, const lambert_action* const** list, lambert_error* error);
} lambert_actions;

#define LAMBERT_ROLE_MOTOR "lambert.motor/1"
typedef struct lambert_motor {
  uint32_t size;
  /* From -1 (full reverse) through 0 (stop) to 1. The motor keeps going after the call returns. */
  lambert_status (*drive)(void* self, double effort, lambert_error* error);
} lambert_motor;

typedef struct lambert_travel {
  uint32_t size;
  const char* unit; /* valid until the instance is destroyed */
  double minimum, maximum;
} lambert_travel;

#define LAMBERT_ROLE_AXIS "lambert.axis/1"
typedef struct lambert_axis {
  uint32_t size;
  /* These two may be called before open. `from` is NaN when the position is unknown. */
  lambert_status (*travel)(void* self, lambert_travel* travel, lambert_error* error);
  lambert_status (*estimate)(void* self, double from, double to, double* seconds, lambert_error* error);
  /* Returns once the axis has arrived and stopped. */
  lambert_status (*move_to)(void* self, double position, lambert_error* error);
  /* The measured position, or NaN when it is unknown. */
  lambert_status (*position)(void* self, double* position, lambert_error* error);
} lambert_axis;

#define LAMBERT_ROLE_INCLINOMETER "lambert.inclinometer/1"
typedef struct lambert_inclinometer {
  uint32_t size;
  /* How far each axis points above the horizontal, and the standard uncertainty of either. */
  lambert_status (*tilt)(void* self, double* x_deg, double* y_deg, double* u_deg, lambert_error* error);
} lambert_inclinometer;

#define LAMBERT_ROLE_LIGHT "lambert.light/1"
typedef struct lambert_light {
  uint32_t size;
  /* How long switching takes, with any ramp and warm-up. May be called before open. */
  lambert_status (*estimate)(void* self, int32_t on, double* seconds, lambert_error* error);
  /* Returns once the light is ready for measuring, or is off. */
  lambert_status (*switch_to)(void* self, int32_t on, lambert_error* error);
} lambert_light;

enum { LAMBERT_OVERLOAD = 1 /* beyond the range: the value is NaN */ };

/* Passed in arrays, so it has no size and will never grow. */
typedef struct lambert_reading {
  double value;
  uint64_t flags;
} lambert_reading;

typedef struct lambert_quantity {
  uint32_t size;
  const char* name; /* empty for a sensor's only quantity */
  const char* unit;
} lambert_quantity;

#define LAMBERT_ROLE_SENSOR "lambert.sensor/1"
typedef struct lambert_sensor {
  uint32_t size;
  /* These two may be called before open. The list stays valid until the instance is destroyed. */
  lambert_status (*quantities)(void* self, const lambert_quantity* const** list, lambert_error* error);
  lambert_status (*estimate)(void* self, uint32_t samples, double* seconds, lambert_error* error);
  /* Fills samples x quantities readings, one whole sample after another. */
  lambert_status (*read)(void* self, uint32_t samples, lambert_reading* readings, lambert_error* error);
} lambert_sensor;

#ifdef __cplusplus
}
#endif
#endif
