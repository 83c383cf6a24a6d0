// Images inside the page, which needs no other file.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace lambert::core {

// A PNG, JPEG or SVG as a data: address; empty for anything else. As an image, an SVG can run no script and
// fetch nothing.
std::string image_uri(std::string_view bytes);

// The same of a file. Throws if it is no image, or too large for a page.
std::string logo_uri(const std::filesystem::path& file);

// The markup for a file that a stage has made; empty if it is no image.
std::string image_html(const std::string& name, std::string_view bytes);

}  // namespace lambert::core
