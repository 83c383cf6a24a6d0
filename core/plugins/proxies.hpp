// The host stands between devices, so that it always knows whose code is running.
#pragma once

#include <string_view>

#include <lambert/abi/core.h>

namespace lambert::core {

// Functions that take an Instance::Target as `self` and pass each call on; null for a role that has none.
const void* proxy_for(std::string_view role);

// Stands for a device that could not be made, so that the devices which name it can still be checked.
// Every call succeeds and does nothing. Its `functions` is null for a role that has no proxy.
lambert_handle placeholder_for(std::string_view role);

}  // namespace lambert::core
