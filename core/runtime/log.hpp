// The log of a run, and messages for whoever is watching.
#pragma once

#include <filesystem>
#include <string_view>

namespace lambert::core {
class MemoryFile;
}

namespace lambert::core::log {

// From now on, every message is also appended to this file.
void to_file(const std::filesystem::path& path);
void close_file();

// From now on, nothing reaches standard error.
void keep_quiet();
// From now on, the errors that reach standard error go there too, from child processes as well.
void copy_errors_to(const MemoryFile& copy);

void debug(std::string_view message);
void info(std::string_view message);
// These reach standard error too.
void notice(std::string_view message);
void warning(std::string_view message);
void error(std::string_view message);

}  // namespace lambert::core::log
