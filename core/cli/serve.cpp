#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "cli/commands.hpp"
#include "plugins/registry.hpp"

namespace lambert::core {

int serve_command(const Options& options) {
  constexpr int kUsualPort = 8470;
  const fs::path console = installation_root() / "bin/lambert-console";
  execl(console.c_str(), console.c_str(), options.input.empty() ? "." : options.input.c_str(),
        options.host.c_str(), std::to_string(options.port < 0 ? kUsualPort : options.port).c_str(),
        options.output == Output::json ? "json" : "text", nullptr);
  throw fault(fmt::format("cannot start {}: {}", console.string(), std::strerror(errno)));
}

}  // namespace lambert::core
