#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "console/server.hpp"
#include "runtime/log.hpp"

namespace lambert::core {

int serve_command(const Options& options) {
  constexpr int kUsualPort = 8470;
  serve_console(
      options.input.empty() ? "." : options.input, options.host, options.port < 0 ? kUsualPort : options.port,
      [&](const std::string& address) {
        print(address + "\n");
        if (options.host != "127.0.0.1")
          log::warning(
              "the console is open to the network without encryption; use it only on one that you trust");
        log::notice("Open that address in a browser. Ctrl-C ends the console, but not a run.");
      });
  return 128 + stop_signal();
}

}  // namespace lambert::core
