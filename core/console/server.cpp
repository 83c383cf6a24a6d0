#include "console/server.hpp"

#include <fmt/format.h>
#include <httplib.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>

#include "console/actions.hpp"
#include "console/run_watch.hpp"
#include "console/views.hpp"
#include "embedded.hpp"
#include "runtime/stop.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {
namespace {

using httplib::Request, httplib::Response;

constexpr std::size_t kLargestBody = std::size_t{16} << 10, kThreads = 32;
constexpr int kMostStreams = 16;  // so that threads are always left for a request to stop
// With the charset spelt out, the library does not spend half a second compressing each script.
constexpr const char* kScript = "application/javascript; charset=utf-8";

std::string random_token() {
  std::array<unsigned char, 16> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1)
    throw std::runtime_error("there is no source of random numbers");
  return fmt::format("{:02x}", fmt::join(bytes, ""));
}

std::string in_query(std::string_view text) {
  std::string encoded;
  for (const char c : text) encoded += fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return encoded;
}

void answer(Response& response, int status, const Json& body) {
  response.status = status;
  response.set_content(dump(body), "application/json");
}

Json body_of(const Request& request) {
  if (std::ranges::count(request.body, '[') + std::ranges::count(request.body, '{') > 1000)
    throw Refusal{400, "the body is nested too deeply"};
  Json body = request.body.empty() ? Json::object() : Json::parse(request.body, nullptr, false);
  if (!body.is_object()) throw Refusal{400, "the body must be a JSON object"};
  return body;
}

class Console {
 public:
  Console(const fs::path& folder, std::string host) : workspace_(folder), host_(std::move(host)) {
    server_.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
    server_.set_payload_max_length(kLargestBody);
    server_.set_keep_alive_max_count(
        1);  // after a refusal, an unread body must not pass for the next request
    // Without SO_REUSEPORT, which would let a second console share the port.
    server_.set_socket_options([](int socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    server_.set_default_headers({{"Cache-Control", "no-store"},
                                 {"Referrer-Policy", "no-referrer"},
                                 {"X-Content-Type-Options", "nosniff"},
                                 {"X-Frame-Options", "DENY"}});
    server_.set_pre_routing_handler([this](const Request& request, Response& response) {
      const std::optional<Refusal> refusal = screen(request);
      if (refusal) answer(response, refusal->http_status, {{"error", refusal->message}});
      return refusal ? httplib::Server::HandlerResponse::Handled
                     : httplib::Server::HandlerResponse::Unhandled;
    });
    add_page();
    add_queries();
    add_commands();
  }

  void run(int port, const std::function<void(const std::string&)>& announce) {
    port_ = port == 0 ? server_.bind_to_any_port(host_) : (server_.bind_to_port(host_, port) ? port : -1);
    if (port_ < 0)
      throw bad_input(
          fmt::format("cannot listen on {}:{}; it may be in use, so try another --port", host_, port));
    announce(fmt::format("http://{}:{}/?token={}", host_, port_, token_));
    std::thread listening([this] { server_.listen_after_bind(); });
    while (stop_signal() == 0 || !server_.is_running())
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    server_.stop();
    listening.join();
  }

 private:
  // The Host check defeats DNS rebinding, and the Origin check requests from other pages.
  std::optional<Refusal> screen(const Request& request) const {
    const std::string host = request.get_header_value("Host");
    const bool known = host == fmt::format("{}:{}", host_, port_) ||
                       (host_ == "127.0.0.1" && host == fmt::format("localhost:{}", port_));
    if (!known) return Refusal{403, "wrong Host"};
    if (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host)
      return Refusal{403, "wrong Origin"};
    if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding"))
      return Refusal{411, "send a plain body with a Content-Length"};
    if (request.method == "POST" && !request.has_header("Content-Length"))
      return Refusal{411, "send a Content-Length"};
    if (request.get_header_value<std::uint64_t>("Content-Length") > kLargestBody)
      return Refusal{413, "the request is too large"};
    if (!request.path.starts_with("/api/")) return std::nullopt;
    const std::string given = request.has_param("token") ? "Bearer " + request.get_param_value("token")
                                                         : request.get_header_value("Authorization"),
                      wanted = "Bearer " + token_;
    if (given.size() == wanted.size() && CRYPTO_memcmp(given.data(), wanted.data(), wanted.size()) == 0)
      return std::nullopt;
    return Refusal{401, "the token is missing or wrong; open the address that lambert serve printed"};
  }

  static httplib::Server::Handler guarded(httplib::Server::Handler handler) {
    return [inner = std::move(handler)](const Request& request, Response& response) {
      try {
        inner(request, response);
      } catch (const Refusal& refusal) {
        answer(response, refusal.http_status, {{"error", refusal.message}});
      } catch (const std::exception& e) {
        answer(response, 500, {{"error", e.what()}});
      }
    };
  }

  void add_page() {
    const auto file = [this](const char* path, std::string_view text, const char* type) {
      server_.Get(path, [text, type](const Request& /*request*/, Response& response) {
        response.set_header(
            "Content-Security-Policy",
            "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'");
        response.set_content(text.data(), text.size(), type);
      });
    };
    file("/", embedded::index_html, "text/html; charset=utf-8");
    file("/console.css", embedded::console_css, "text/css; charset=utf-8");
    for (const auto& [path, text] : {std::pair("/chart.min.js", embedded::chart_min_js),
                                     {"/api.js", embedded::api_js},
                                     {"/main.js", embedded::main_js},
                                     {"/setup.js", embedded::setup_js},
                                     {"/live.js", embedded::live_js},
                                     {"/readings.js", embedded::readings_js},
                                     {"/plots.js", embedded::plots_js},
                                     {"/charts.js", embedded::charts_js},
                                     {"/bench.js", embedded::bench_js},
                                     {"/history.js", embedded::history_js}}) {
      file(path, text, kScript);
    }
  }

  void add_queries() {
    server_.Get("/api/catalog", guarded([this](const Request& /*request*/, Response& response) {
                  answer(response, 200, workspace_.catalog());
                }));
    server_.Get(
        "/api/runs", guarded([this](const Request& request, Response& response) {
          Json found = Json::array();
          for (const Json& result : workspace_.results()) {
            if (contains(lower(text_of(result.at("serial"))), lower(request.get_param_value("serial"))))
              found.push_back(result);
          }
          answer(response, 200, found);
        }));
    server_.Get("/api/campaigns", guarded([this](const Request& /*request*/, Response& response) {
                  answer(response, 200, workspace_.campaigns());
                }));
    server_.Get("/api/report", guarded([this](const Request& request, Response& response) {
                  response.set_content(report(request), "text/html; charset=utf-8");
                  response.set_header(
                      "Content-Security-Policy",
                      "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:");
                }));
    server_.Get("/api/view", guarded([](const Request& request, Response& response) {
                  const std::optional<fs::path> script = view_of_plugin(request.get_param_value("plugin"));
                  if (!script) throw Refusal{404, "no such plugin has a view"};
                  response.set_content(read_text(*script), kScript);
                }));
    server_.Get("/api/events", guarded([this](const Request& request, Response& response) {
                  stream_events(request, response);
                }));
  }

  std::string report(const Request& request) const {
    const std::string id = request.get_param_value("id"), instrument = request.get_param_value("instrument");
    const fs::path folder = workspace_.result_folder(id);
    const Json instruments = instruments_in(workspace_, folder);
    const auto own_report = [](const std::string& key) { return "instruments/" + key + "/report.html"; };
    const fs::path file =
        instrument.empty() ? report_in(workspace_, folder) : folder / own_report(instrument);
    if ((!instrument.empty() && !instruments.contains(instrument)) || !workspace_.holds(file))
      throw Refusal{404, "that run has no report"};
    // An overview links to the files of its instruments, which only this route can serve.
    std::string html = read_text(file);
    for (const auto& entry : instruments.items()) {
      html = replace_all(std::move(html), fmt::format(R"(href="{}")", own_report(entry.key())),
                         fmt::format(R"(href="report?id={}&amp;instrument={}&amp;token={}")", in_query(id),
                                     in_query(entry.key()), token_));
    }
    return html;
  }

  void stream_events(const Request& request, Response& response) {
    if (++streams_ > kMostStreams) {
      --streams_;
      throw Refusal{503, "too many pages are open"};
    }
    const auto send = [watch = std::make_shared<RunWatch>(workspace_, request.get_param_value("id"))](
                          std::size_t /*offset*/, httplib::DataSink& sink) {
      const std::string event =
          "data: " + watch->next().dump(-1, ' ', false, Json::error_handler_t::replace) + "\n\n";
      if (!sink.write(event.data(), event.size())) return false;
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
      return stop_signal() == 0;
    };
    response.set_chunked_content_provider("text/event-stream", send,
                                          [this](bool /*success*/) { --streams_; });
  }

  void add_commands() {
    const auto post = [this](const std::string& verb, const std::function<Json(const Json&)>& act) {
      server_.Post("/api/" + verb, guarded([act](const Request& request, Response& response) {
                     answer(response, 200, act(body_of(request)));
                   }));
    };
    post("check", [this](const Json& body) { return actions_.check(body); });
    post("start", [this](const Json& body) { return actions_.start(body); });
    post("resume", [this](const Json& body) { return actions_.resume(body); });
    post("analyze", [this](const Json& body) { return actions_.analyze(body); });
    for (const char* verb : {"pause", "continue", "answer", "jog", "stop"})
      post(verb, [this, verb](const Json& body) { return actions_.control(verb, body); });
  }

  Workspace workspace_;
  ConsoleActions actions_{workspace_};
  std::string host_, token_ = random_token();
  int port_ = 0;
  std::atomic<int> streams_{0};
  httplib::Server server_;
};

}  // namespace

void serve_console(const fs::path& folder, const std::string& host, int port,
                   const std::function<void(const std::string&)>& announce) {
  if (host == "0.0.0.0" || contains(host, ":"))
    throw bad_input("--host: give the IPv4 address or the name by which browsers reach this machine");
  catch_signals();
  Console(folder, host).run(port, announce);
}

}  // namespace lambert::core
