/* For a plugin that hands its settings, and its instrument, to code that it does not know. */
#ifndef LAMBERT_ABI_FREE_FORM_H
#define LAMBERT_ABI_FREE_FORM_H

enum {
  LAMBERT_ANY = 64 /* a parameter's type: any YAML. The value's `text` is the same as JSON, on one line */
};

/* A parameter's flags. */
enum {
  /* Of a file or path: text that has no slash, and does not end in `role`, is a name and is passed as it is.
   * Such a file is copied into the run folder, but always used where it lies, among its neighbours. */
  LAMBERT_OR_NAME = 0x10000,
  LAMBERT_SHORT_FORM = 0x20000 /* of a group: a single value stands for its first member */
};

/* A device that reaches its instrument with no connection of the host's notes this fact in create, with a
 * text that names the instrument. The host then locks it as it would a port. */
#define LAMBERT_FACT_REACHES "reaches"

#endif
