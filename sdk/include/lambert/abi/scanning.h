/* An axis that can be read while it moves. It also has the role lambert.axis/1, and uses its unit. */
#ifndef LAMBERT_ABI_SCANNING_H
#define LAMBERT_ABI_SCANNING_H

#include "core.h"

#define LAMBERT_ROLE_SCANNING "lambert.scanning/1"
typedef struct lambert_scanning {
  uint32_t size;
  /* In its unit a second; 0 if it cannot scan as it is set up. May be called before open. */
  lambert_status (*top_speed)(void* self, double* speed, lambert_error* error);
  /* Sets off from where its last move ended, and returns at once. */
  lambert_status (*start)(void* self, double to, double speed, lambert_error* error);
  /* Called again and again, with other devices' calls between, until `moving` is 0; it has then stopped at
   * its target. `time_s` is when it was at `position`, on the host's clock. A stall or a limit is a fault. */
  lambert_status (*follow)(void* self, double* position, double* time_s, int32_t* moving,
                           lambert_error* error);
  /* Ends a scan early, and returns once the axis is at rest and ready for any move. */
  lambert_status (*halt)(void* self, lambert_error* error);
} lambert_scanning;

#endif
