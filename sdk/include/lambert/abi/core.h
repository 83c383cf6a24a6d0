/* The frozen core of Lambert's plugin interface.
 *
 * Rules that hold in every header of this folder:
 *  - A struct that starts with `size` only ever grows at its end. Set it to sizeof the struct you were
 *    compiled with, and read a later field only if `size` covers it.
 *  - Text is UTF-8 and ends with a zero byte. A list is an array of pointers that ends with NULL; a NULL
 *    list is empty.
 *  - A pointer argument is borrowed until the call returns, unless its comment says otherwise.
 *  - All calls are made on one thread, and no exception or longjmp may leave one.
 */
#ifndef LAMBERT_ABI_CORE_H
#define LAMBERT_ABI_CORE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAMBERT_ABI_VERSION 1
#define LAMBERT_EXPORT __attribute__((visibility("default")))

/* ---- Errors ---- */

typedef int32_t lambert_status;
enum {
  LAMBERT_OK = 0,
  LAMBERT_INTERNAL = 1,  /* a bug */
  LAMBERT_BAD_INPUT = 2, /* a setting or a file that the user can correct */
  LAMBERT_FAULT = 3,     /* hardware or disk */
  LAMBERT_TIMEOUT = 4,   /* an instrument did not answer */
  LAMBERT_CANCELLED = 5, /* the run is stopping: return this status at once */
  LAMBERT_NO_DATA = 6    /* sound input, but too little of it for this analysis */
};

/* Owned by the caller. A function that returns anything but LAMBERT_OK fills in `message`. */
typedef struct lambert_error {
  uint32_t size;
  char parameter[124]; /* the setting at fault ("head.table"), so the host can name its line; or empty */
  char message[1024];
} lambert_error;

/* ---- Parameters: declared once, then checked, documented and converted by the host ---- */

enum {
  LAMBERT_BOOLEAN = 1,
  LAMBERT_INTEGER = 2,
  LAMBERT_NUMBER = 3, /* with a `unit`, the user writes one and the host converts; may be one of `choices` */
  LAMBERT_TEXT = 4,
  LAMBERT_CHOICE = 5,
  LAMBERT_FILE = 6, /* an input file, or one of `choices`; it is hashed and copied into the run folder */
  LAMBERT_PATH = 7, /* any other path, which need not exist */
  LAMBERT_GROUP = 8,
  LAMBERT_DEVICE = 9,      /* another device that has `role` */
  LAMBERT_CHANNEL = 10,    /* DEVICE.CHANNEL of a device that has `role` */
  LAMBERT_CONNECTION = 11, /* a serial port or a socket; `fallback` holds the instrument's own defaults */
  LAMBERT_STAGE = 12       /* an earlier analysis stage that gives the table named by `role` (any if NULL) */
};

enum {
  LAMBERT_OPTIONAL = 1,      /* may be absent although it has no fallback */
  LAMBERT_LIST = 2,          /* a list of such values */
  LAMBERT_MAP = 4,           /* such values under names that the user chooses */
  LAMBERT_ABOVE_MINIMUM = 8, /* the minimum itself is refused */
  LAMBERT_EXCLUSIVE = 16,    /* no other device may claim the same device or channel */
  LAMBERT_UNIT_IMPLIED = 32  /* a bare number is taken to be in the declared unit */
};

typedef struct lambert_parameter {
  uint32_t size;
  uint32_t type;
  uint32_t flags;
  uint32_t length; /* of a list, if it is fixed; else 0 */
  const char* name;
  const char* help;     /* one line */
  const char* unit;     /* or NULL */
  const char* fallback; /* the default as the user would write it in YAML, or NULL */
  const char* role;
  double minimum, maximum; /* infinite for no limit; both zero also means none */
  const char* const* choices;
  const struct lambert_parameter* const* members; /* of a group */
} lambert_parameter;

/* One role of one object: pass `self` as the first argument of each function in `functions`. */
typedef struct lambert_handle {
  void* self;
  const void* functions;
} lambert_handle;

/* A checked setting. The whole tree stays valid until the instance is destroyed. */
typedef struct lambert_value {
  uint32_t size;
  const char* name; /* NULL for an item of a list */
  double number;    /* booleans, integers, and numbers in the declared unit */
  const char* text; /* text, a choice, an absolute path, a stage's name, or the channel's own name */
  const struct lambert_value* const* items; /* of a group, list or map; absent settings are left out */
  lambert_handle handle;                    /* of a device, channel or connection */
} lambert_value;

/* A named number or text: a result, or something known about a device or a file. */
typedef struct lambert_fact {
  uint32_t size;
  const char* name;
  const char* label; /* for people, or NULL; a result with a label is a headline of the report */
  const char* text;  /* NULL for a number */
  const char* unit;
  double value;
  double u; /* standard uncertainty, NaN when unknown */
} lambert_fact;

/* ---- What the host offers ---- */

enum { LAMBERT_LOG_DEBUG = 0, LAMBERT_LOG_INFO = 1, LAMBERT_LOG_NOTICE = 2, LAMBERT_LOG_WARNING = 3 };

/* One for each instance; valid until the instance is destroyed. */
typedef struct lambert_host {
  uint32_t size;
  void* self;
  const char* name; /* what the user called this instance */
  /* Further services by id; NULL if this host has none such. */
  const void* (*extension)(void* self, const char* id);
  /* Seconds on the run's clock, which may be virtual. It never goes back. */
  double (*now_s)(void* self);
  /* The only way to wait. Returns LAMBERT_CANCELLED when the run must stop, but never inside make_safe. */
  lambert_status (*sleep)(void* self, double seconds, lambert_error* error);
  /* Notices and warnings reach the terminal as well as the log. */
  void (*log)(void* self, int32_t level, const char* message);
  /* Records a fact about this device in run.json, where analysis stages can read it. */
  void (*note)(void* self, const lambert_fact* fact);
  /* Asks the operator to do something, and waits. Nothing skips it: with no operator it fails. */
  lambert_status (*ask)(void* self, const char* request, lambert_error* error);
} lambert_host;

/* ---- What a library offers. All of it stays valid while the library is loaded. ---- */

typedef struct lambert_role {
  const char* id; /* such as "lambert.axis/1"; a host ignores the ones it does not know */
  const void* functions;
} lambert_role;

enum {
  LAMBERT_SIMULATED = 1, /* stands for no hardware: may run on virtual time, and marks the report */
  /* make_safe works before open, once the ports are open. A rescue then stops first, and identifies later. */
  LAMBERT_STOPS_UNOPENED = 2
};

typedef struct lambert_plugin {
  uint32_t size;
  uint32_t flags;
  const char* name;
  const char* version;
  const char* help;
  const lambert_parameter* const* parameters;
  const lambert_role* const* roles;
  /* Checks the settings against each other and claims channels. It must not touch hardware, since
   * `lambert check` calls it. The instance belongs to the plugin. */
  lambert_status (*create)(const lambert_host* host, const lambert_value* settings, void** self,
                           lambert_error* error);
  void (*destroy)(void* self);
} lambert_plugin;

typedef struct lambert_library {
  uint32_t size;
  uint32_t abi_version; /* LAMBERT_ABI_VERSION */
  const lambert_plugin* const* plugins;
} lambert_library;

/* The one symbol that a library exports. It may be called any number of times. */
LAMBERT_EXPORT const lambert_library* lambert_entry(void);

#ifdef __cplusplus
}
#endif
#endif
