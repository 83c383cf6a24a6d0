#include "report/images.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <lambert/strings.hpp>

#include "report/svg_plot.hpp"
#include "runtime/files.hpp"

namespace lambert::core {

std::string image_uri(std::string_view bytes) {
  const char* type = nullptr;
  if (contains(bytes, "<svg")) type = "svg+xml";
  if (bytes.starts_with("\x89PNG")) type = "png";
  if (bytes.starts_with("\xFF\xD8\xFF")) type = "jpeg";
  if (type == nullptr) return "";
  std::string encoded((bytes.size() + 2) / 3 * 4, '\0');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(encoded.data()),
                  reinterpret_cast<const unsigned char*>(bytes.data()), static_cast<int>(bytes.size()));
  return fmt::format("data:image/{};base64,{}", type, encoded);
}

std::string logo_uri(const fs::path& file) {
  constexpr std::uintmax_t kMostBytes = 1 << 20;
  if (fs::file_size(file) > kMostBytes) throw bad_input(file.string() + " is larger than 1 MiB");
  std::string uri = image_uri(read_bytes(file));
  if (uri.empty()) throw bad_input(file.string() + " is not a PNG, JPEG or SVG image");
  return uri;
}

std::string image_html(const std::string& name, std::string_view bytes) {
  const auto is_of = [&](const char* kind) { return name.ends_with(kind); };
  const std::string uri =
      std::ranges::any_of(std::array{".png", ".svg", ".jpg", ".jpeg"}, is_of) ? image_uri(bytes) : "";
  return uri.empty()
             ? ""
             : fmt::format(R"(<img src="{}" alt="{}" style="max-width: 100%">)", uri, escape_markup(name));
}

}  // namespace lambert::core
