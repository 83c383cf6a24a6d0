// The settings of a connection that `visa:` names.
#pragma once

#include "config/binder.hpp"

namespace lambert::core {

void describe_visa(Parameter& connection);
// Refuses what cannot work. A resource that is a socket or a serial port becomes `tcp` or `serial`, so that
// both spellings share one port. An adapter becomes a whole connection.
void resolve_visa(Value& connection, Problems& problems);

// Whether the text is HOST:PORT.
bool is_socket_address(std::string_view text);

}  // namespace lambert::core
