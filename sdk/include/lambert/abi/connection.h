/* The handle of a LAMBERT_CONNECTION setting. The host opens the port just before the device, and closes it
 * just after. Calls that wait can return LAMBERT_CANCELLED.
 *
 * Devices that name one port share it, each through a handle of its own; one call is never interleaved with
 * another. How text is sent and received is in the connection's settings, for which a driver declares its
 * instrument's defaults: `send_end`, `reply_end`, `prompt` (each any text) and `echo`. With a prompt, every
 * command has a reply, which may be empty. An echo is checked and dropped. The lines of a reply are joined
 * by LF.
 *
 * The host never repeats a command, but for the fence. LAMBERT_TIMEOUT means that no reply could be tied to
 * the command, which may or may not have been carried out; the next query gets in step first. */
#ifndef LAMBERT_ABI_CONNECTION_H
#define LAMBERT_ABI_CONNECTION_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Says yes (not 0) or no of one message. It has no side effects: a replay does not call it. */
typedef int32_t (*lambert_message_test)(void* self, const char* bytes, size_t count);

/* What holds for a whole conversation. Any pointer may be NULL. */
typedef struct lambert_protocol {
  uint32_t size;
  /* Passed to the functions below, until the host calls `release`: when the protocol is replaced, or after
   * the instance has been destroyed. */
  void* self;
  void (*release)(void* self);
  /* For binary messages, in place of `reply_end`. Given all that has arrived, it returns the length of the
   * first message, even if that has not all arrived; 0 if it cannot tell yet; or minus the number of bytes
   * to drop, since no message starts with them. */
  ptrdiff_t (*frame)(void* self, const char* bytes, size_t count);
  /* Whether the instrument says this of its own accord. Such a message is never a reply; the latest 64 are
   * kept for an exchange without a command. */
  lambert_message_test unasked;
  /* A harmless query, and what tells its reply from every other query's. It takes the place of set_fence's.
   * A reply to it that is also `unasked` is kept too, so an error queue can be a fence and lose nothing. */
  const char* fence;
  size_t fence_count;
  lambert_message_test is_fence_reply;
  /* How long the wire must have been silent before a command. */
  double quiet_s;
} lambert_protocol;

enum {
  LAMBERT_BARE = 1,     /* the command gets no terminator */
  LAMBERT_NO_REPLY = 2, /* it is sent at once, as by `send`; with LAMBERT_PROVE, its echo is waited for */
  /* The reply is given only if it is proved to be this command's: the fence follows it, and no other
   * possible reply may come first. Without a fence the host can only listen for one, and a reply that never
   * comes is a fault. */
  LAMBERT_PROVE = 4,
  /* `accepts` knows the reply by a number that the command carried, so it needs no fence at all. */
  LAMBERT_TAGGED = 8
};

typedef struct lambert_exchange {
  uint32_t size;
  uint32_t flags;
  /* With NULL nothing is sent: the result is the oldest unasked message, or else the next that comes within
   * `extra_s`, or else none, which is no error. */
  const char* command;
  size_t command_count;
  double extra_s;        /* to wait beyond the connection's timeout */
  const char* reply_end; /* in place of the connection's end or prompt, or NULL */
  /* Whether a message can be the one wanted; others are dropped, and the wait goes on. NULL takes any. */
  lambert_message_test accepts;
  void* self;
} lambert_exchange;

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

  /* ---- An older host lacks these: check `size`. ---- */

  /* May be called before open, and again later. */
  lambert_status (*set_protocol)(void* self, const lambert_protocol* protocol, lambert_error* error);
  /* The general form of `send` and `query`. `*reply` is NULL if there is none. */
  lambert_status (*exchange)(void* self, const lambert_exchange* exchange, const char** reply,
                             size_t* reply_count, lambert_error* error);
  /* Device clear: the instrument gives up what it is waiting for, and empties its buffers. A serial port has
   * no such signal, so `serial_bytes` are sent there, past any XOFF; a raw socket has none, and gets
   * nothing. It waits for no answer, and is not recorded. */
  lambert_status (*clear)(void* self, const char* serial_bytes, size_t count, lambert_error* error);
  /* Whether a recording is being replayed whose next command is not this one. A driver that has learnt a new
   * command leaves it out then, so that its older recordings still replay. */
  int32_t (*replay_lacks)(void* self, const char* bytes, size_t count);
} lambert_connection;

#ifdef __cplusplus
}
#endif
#endif
