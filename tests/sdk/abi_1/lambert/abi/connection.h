/* The handle of a LAMBERT_CONNECTION setting. The host opens the port just before the device, and closes it
 * just after. Calls that wait can return LAMBERT_CANCELLED. */
#ifndef LAMBERT_ABI_CONNECTION_H
#define LAMBERT_ABI_CONNECTION_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lambert_connection {
  uint32_t size;
  /* Tells the host how to get back in step after a timeout: it sends `command`, and drops replies until one
   * starts with `reply` (plus signs aside). In both, {n} stands for a number from 1 to 255 that
   * changes every time. Without a fence the host can only wait for silence. May be called before open. */
  lambert_status (*set_fence)(void* self, const char* command, const char* reply, lambert_error* error);
  /* Sends the bytes and the terminator at once, even when out of step, and expects no reply. */
  lambert_status (*send)(void* self, const char* bytes, size_t count, lambert_error* error);
  /* Gets in step if need be, sends, and waits for one reply: for the connection's timeout and `extra_s`
   * more. The reply has no terminator, and stays valid until the next call. */
  lambert_status (*query)(void* self, const char* bytes, size_t count, double extra_s, const char** reply,
                          size_t* reply_count, lambert_error* error);
  /* The same for a binary protocol: the reply is exactly `reply_count` bytes, written to `reply`. */
  lambert_status (*query_exactly)(void* self, const char* bytes, size_t count, char* reply,
                                  size_t reply_count, lambert_error* error);
  /* Says that the last reply made no sense, so that the next query gets in step first. */
  void (*distrust)(void* self);
} lambert_connection;

#ifdef __cplusplus
}
#endif
#endif
