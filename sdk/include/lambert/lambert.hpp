// All that a C++ plugin needs. It depends on the standard library alone.
#pragma once

#include "analysis.hpp"
#include "channels.hpp"
#include "description.hpp"
#include "device.hpp"
#include "emulator.hpp"
#include "error.hpp"
#include "export.hpp"
#include "host.hpp"
#include "settings.hpp"
#include "streams.hpp"
#include "strings.hpp"
#include "table.hpp"
