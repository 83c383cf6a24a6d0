// What `--json` puts on standard output: exactly one JSON document, however the command ends. Its parts come
// from whichever of the command's processes knows them, and the first process puts them together.
#pragma once

#include <functional>
#include <string>

#include "runtime/files.hpp"

namespace lambert::core::json_answer {

// Runs the command, prints the answer, and returns the exit status.
int give(const std::function<int()>& command);
// Whether this is inside `give`. If not, the functions below do nothing.
bool wanted();

// The folder that the command works in. It is named only if it exists in the end.
void name_folder(const fs::path& folder);
// For a command that goes on until it is stopped: prints the answer now, and none at the end.
void give_now();

}  // namespace lambert::core::json_answer

namespace lambert::core {

// Writes to standard output, and throws if that fails. If a JSON answer is wanted, the text is that answer,
// or else its `message`.
void print(const std::string& text);

}  // namespace lambert::core
