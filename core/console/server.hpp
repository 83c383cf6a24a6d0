#pragma once

#include <functional>
#include <string>

#include "runtime/files.hpp"

namespace lambert::core {

// Serves the console until a signal asks it to stop. `announce` gets the address, with its token.
void serve_console(const fs::path& folder, const std::string& host, int port,
                   const std::function<void(const std::string&)>& announce);

}  // namespace lambert::core
