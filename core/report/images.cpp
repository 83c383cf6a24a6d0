#include "report/images.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <lambert/strings.hpp>

#include "report/svg_plot.hpp"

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

std::string image_html(const std::string& name, std::string_view bytes) {
  const auto is_of = [&](const char* kind) { return name.ends_with(kind); };
  const std::string uri =
      std::ranges::any_of(std::array{".png", ".svg", ".jpg", ".jpeg"}, is_of) ? image_uri(bytes) : "";
  return uri.empty()
             ? ""
             : fmt::format(R"(<img src="{}" alt="{}" style="max-width: 100%">)", uri, escape_markup(name));
}

}  // namespace lambert::core
