// Images inside the page, which needs no other file.
#pragma once

#include <string>
#include <string_view>

namespace lambert::core {

// A PNG, JPEG or SVG as a data: address; empty for anything else. As an image, an SVG can run no script and
// fetch nothing.
std::string image_uri(std::string_view bytes);

// The markup for a file that a stage has made; empty if it is no image.
std::string image_html(const std::string& name, std::string_view bytes);

}  // namespace lambert::core
