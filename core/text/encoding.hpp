// Telling a file's encoding, and converting it to UTF-8.
#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace lambert::core {

// The length of the longest start of `bytes` that is valid UTF-8.
std::size_t valid_utf8_prefix(std::string_view bytes);
// `bytes` with whatever is not UTF-8 replaced by question marks.
std::string as_utf8(std::string bytes);

// The UTF-16 or UTF-32 that a byte-order mark or a pattern of zero bytes shows; else empty.
std::string wide_encoding_of(std::string_view start);
// The most likely code page of text that is not UTF-8.
std::string code_page_of(std::string_view bytes);

class Converter {
 public:
  explicit Converter(const std::string& encoding);
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter();

  // A character split between two calls is held over.
  std::string convert(std::string_view bytes);

 private:
  iconv_t handle_;
  std::string held_;
};

}  // namespace lambert::core
