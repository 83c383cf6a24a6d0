// A conversation over a real link, in which each reply is tied to its command.
#pragma once

#include "transport/talk.hpp"
#include "transport/wire.hpp"

namespace lambert::core {

std::unique_ptr<Port> wired_port(const Value& settings, std::shared_ptr<Wire> wire,
                                 std::shared_ptr<Talk> talk, Services& services);

}  // namespace lambert::core
