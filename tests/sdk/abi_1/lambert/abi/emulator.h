/* The role behind `lambert emulate`. The host owns the ports; the emulator sees bytes and the clock. */
#ifndef LAMBERT_ABI_EMULATOR_H
#define LAMBERT_ABI_EMULATOR_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

#define LAMBERT_ROLE_EMULATOR "lambert.emulator/1"
typedef struct lambert_emulator {
  uint32_t size;
  const char* stands_in_for; /* the simulated driver whose place and settings it takes */
  const char* const* ports;  /* a name for each instrument; the first is the main one */
  /* Called with the bytes that arrived on a port, and at least every 2 ms with none. `reply` is what is due
   * to be sent now, valid until the next call. `plugged` is 0 while the port's cable is out. */
  lambert_status (*exchange)(void* self, uint32_t port, const char* bytes, size_t count, const char** reply,
                             size_t* reply_count, int32_t* plugged, lambert_error* error);
  /* The true state as a JSON object, valid until the next call. */
  lambert_status (*truth)(void* self, const char** json, lambert_error* error);
} lambert_emulator;

#ifdef __cplusplus
}
#endif
#endif
