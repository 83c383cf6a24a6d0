/* An optional role of an emulator whose instruments behave differently on a serial line. */
#ifndef LAMBERT_ABI_EMULATOR_LINK_H
#define LAMBERT_ABI_EMULATOR_LINK_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

#define LAMBERT_ROLE_EMULATOR_LINK "lambert.emulator_link/1"
typedef struct lambert_emulator_link {
  uint32_t size;
  /* Called before the first exchange if the port is a serial line, where XON and XOFF travel as bytes. */
  lambert_status (*use_serial_line)(void* self, uint32_t port, lambert_error* error);
} lambert_emulator_link;

#ifdef __cplusplus
}
#endif
#endif
