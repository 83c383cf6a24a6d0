// Exceptions, and their passage through the C interface.
#pragma once

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "abi/core.h"

namespace lambert {

class Error : public std::runtime_error {
 public:
  Error(lambert_status status, const std::string& message, std::string parameter = {})
      : std::runtime_error(message), status_(status), parameter_(std::move(parameter)) {}
  lambert_status status() const { return status_; }
  const std::string& parameter() const { return parameter_; }

 private:
  lambert_status status_;
  std::string parameter_;
};

// The user can correct it. Name the parameter, and the message will point at its line.
inline Error bad_input(const std::string& message, std::string parameter = {}) {
  return {LAMBERT_BAD_INPUT, message, std::move(parameter)};
}
// Hardware or the disk failed.
inline Error fault(const std::string& message) { return {LAMBERT_FAULT, message}; }
// The input is sound, but there is too little of it.
inline Error no_data(const std::string& message) { return {LAMBERT_NO_DATA, message}; }

namespace abi {

template <std::size_t N>
void copy_text(std::string_view text, char (&buffer)[N]) noexcept {
  std::size_t count = std::min(text.size(), N - 1);
  while (count > 0 && count < text.size() && (text[count] & 0xC0) == 0x80) --count;  // whole characters only
  std::copy_n(text.data(), count, buffer);
  buffer[count] = '\0';
}

// Runs C++ on behalf of a C caller.
template <class Body>
lambert_status guarded(lambert_error* error, Body&& body) noexcept {
  try {
    std::forward<Body>(body)();
    return LAMBERT_OK;
  } catch (const Error& e) {
    copy_text(e.what(), error->message);
    copy_text(e.parameter(), error->parameter);
    return e.status();
  } catch (const std::exception& e) {
    copy_text(e.what(), error->message);
  } catch (...) {
    copy_text("unknown exception", error->message);
  }
  return LAMBERT_INTERNAL;
}

// Calls a C function whose last parameter is its error, and throws that error.
template <class Function, class... Arguments>
void call(Function function, Arguments... arguments) {
  lambert_error error;
  error.size = sizeof error;
  error.message[0] = error.parameter[0] = '\0';
  const lambert_status status = function(arguments..., &error);
  if (status == LAMBERT_OK) return;
  error.message[sizeof error.message - 1] = error.parameter[sizeof error.parameter - 1] = '\0';
  throw Error(status, error.message[0] != '\0' ? error.message : "failed without saying why",
              error.parameter);
}

}  // namespace abi
}  // namespace lambert
