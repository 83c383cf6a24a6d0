/* The whole C interface. */
#ifndef LAMBERT_ABI_H
#define LAMBERT_ABI_H

#include "abi/analysis.h"
#include "abi/channels.h"
#include "abi/connection.h"
#include "abi/core.h"
#include "abi/data.h"
#include "abi/device.h"
#include "abi/emulator.h"
#include "abi/streams.h"

#endif
