#include "text/encoding.hpp"

#include <uchardet/uchardet.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>
#include <numeric>

#include <lambert/error.hpp>

namespace lambert::core {
namespace {

// The length of the UTF-8 character at the start, or 0 if it is not one (RFC 3629).
std::size_t character_length(std::string_view bytes) {
  const auto byte = [&](std::size_t i) -> unsigned {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool beyond = (lead == 0xED && byte(1) > 0x9F) || (lead == 0xF4 && byte(1) > 0x8F);
  return overlong || beyond ? 0 : length;
}

bool failed(iconv_t handle) { return reinterpret_cast<std::intptr_t>(handle) == -1; }

}  // namespace

std::size_t valid_utf8_prefix(std::string_view bytes) {
  std::size_t at = 0;
  while (at < bytes.size()) {
    constexpr std::size_t kStretch = 64;
    unsigned char bits = 0x80;
    if (at + kStretch <= bytes.size())
      bits = std::accumulate(&bytes[at], &bytes[at] + kStretch, char{}, std::bit_or<char>());
    const std::size_t length = bits < 0x80 ? kStretch : character_length(bytes.substr(at));
    if (length == 0) break;
    at += length;
  }
  return at;
}

std::string as_utf8(std::string bytes) {
  for (std::size_t at = 0; (at += valid_utf8_prefix(std::string_view(bytes).substr(at))) < bytes.size();)
    bytes[at] = '?';
  return bytes;
}

std::string wide_encoding_of(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  start = start.substr(0, 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  if (zeros[0] == 0 && zeros[1] > start.size() / 3) return "UTF-16LE";
  if (zeros[1] == 0 && zeros[0] > start.size() / 3) return "UTF-16BE";
  return "";
}

std::string code_page_of(std::string_view bytes) {
  // Statistics cannot tell code pages apart by a few signs and accents. They can once whole words are
  // outside ASCII, as in Cyrillic, Greek or Japanese.
  const auto high = [](char c, bool /*unused*/) { return (c & 0x80) != 0; };
  if (std::search_n(bytes.begin(), bytes.end(), 4, true, high) != bytes.end()) {
    const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
    uchardet_handle_data(detector.get(), bytes.data(), bytes.size());
    uchardet_data_end(detector.get());
    std::string name = uchardet_get_charset(detector.get());
    if (iconv_t trial = iconv_open("UTF-8", name.c_str()); !failed(trial)) {
      iconv_close(trial);
      if (!name.empty() && !name.starts_with("UTF")) return name;
    }
  }
  return "WINDOWS-1252";
}

Converter::Converter(const std::string& encoding) : handle_(iconv_open("UTF-8", encoding.c_str())) {
  if (failed(handle_))
    throw bad_input("this system cannot read text in " + encoding + "; save the file as UTF-8");
}

Converter::~Converter() { iconv_close(handle_); }

std::string Converter::convert(std::string_view bytes) {
  held_ += bytes;
  std::string result(held_.size() * 4, '\0');
  char* in = held_.data();
  char* out = result.data();
  std::size_t in_left = held_.size(), out_left = result.size();
  while (in_left > 0 && iconv(handle_, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1)) {
    if (errno != EILSEQ || out_left == 0) break;
    ++in, --in_left;
    *out++ = '?', --out_left;
  }
  held_.erase(0, held_.size() - in_left);
  result.resize(result.size() - out_left);
  return result;
}

}  // namespace lambert::core
