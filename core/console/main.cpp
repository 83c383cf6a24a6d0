// The program that `lambert serve` hands over to. It stands apart so that no other command has to load an
// HTTP server and TLS, which would take a third of its start-up.
#include <lambert/error.hpp>

#include "console/server.hpp"
#include "report/json_answer.hpp"
#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "runtime/stop.hpp"
#include "store/json.hpp"
#include "text/words.hpp"

int main(int argc, char** argv) {
  using namespace lambert::core;
  return report_errors([&] {
    const auto serve = [&] {
      const auto port = argc == 5 ? parse_number(argv[3]) : std::nullopt;
      if (!port || *port < 0 || *port > 65535)
        throw lambert::bad_input("start the console with: lambert serve");
      const std::string host = argv[2];
      serve_console(argv[1], host, static_cast<int>(*port), [&](const std::string& address) {
        print(json_answer::wanted() ? dump({{"address", address}}) : address + "\n");
        json_answer::give_now();
        if (host != "127.0.0.1")
          log::warning(
              "the console is open to the network without encryption; use it only on one that you trust");
        log::notice("Open that address in a browser. Ctrl-C ends the console, but not a run.");
      });
      return 128 + stop_signal();
    };
    const bool in_json = argc == 5 && std::string_view(argv[4]) == "json";
    return in_json ? json_answer::give(serve) : serve();
  });
}
