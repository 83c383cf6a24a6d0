#pragma once

#include "transport/link.hpp"

namespace lambert::core {

// The same link, with a device clear before the first command to an instrument, and before the first after
// a read that brought nothing. A busy instrument would queue that command, which may be a stop, and lose it
// to a later clear; and a reply that it still owes would pass for the next one.
std::unique_ptr<Link> clearing(std::unique_ptr<Link> link);

}  // namespace lambert::core
