#include "runtime/log.hpp"

#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/spdlog.h>

#include "runtime/memory_file.hpp"
#include "runtime/terminal.hpp"

namespace lambert::core::log {
namespace {

std::unique_ptr<spdlog::logger> file;

bool quiet = false;
const MemoryFile* copy_of_errors = nullptr;

void say(std::string_view message) {
  if (!quiet) terminal::say(message);
}

void write(spdlog::level::level_enum level, std::string_view message) {
  if (file) file->log(level, terminal::harmless(message));
}

}  // namespace

void to_file(const std::filesystem::path& path) {
  try {
    file = std::make_unique<spdlog::logger>(
        "run", std::make_shared<spdlog::sinks::basic_file_sink_mt>(path.string()));
  } catch (const spdlog::spdlog_ex& e) {
    return warning(e.what());
  }
  file->set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %-7l %v", spdlog::pattern_time_type::utc);
  file->set_level(spdlog::level::debug);
  file->flush_on(spdlog::level::debug);
  file->set_error_handler(
      [](const std::string& /*message*/) {});  // a full disk must not get in the way of stopping
}

void close_file() { file.reset(); }

void keep_quiet() { quiet = true; }
void copy_errors_to(const MemoryFile& copy) { copy_of_errors = &copy; }

void debug(std::string_view message) { write(spdlog::level::debug, message); }
void info(std::string_view message) { write(spdlog::level::info, message); }

void notice(std::string_view message) {
  info(message);
  static std::string last;  // a file that is opened twice would say the same thing twice
  if (std::exchange(last, message) != message) say(message);
}

void warning(std::string_view message) {
  write(spdlog::level::warn, message);
  say("warning: " + std::string(message));
}

void error(std::string_view message) {
  write(spdlog::level::err, message);
  if (copy_of_errors != nullptr && !quiet) copy_of_errors->append(std::string(message) + "\n");
  say(message);
}

}  // namespace lambert::core::log
