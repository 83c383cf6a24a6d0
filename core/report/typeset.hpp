// Names and sentences as a reader expects them in print. Each takes any text, and returns it safely escaped.
#pragma once

#include <string>
#include <string_view>

namespace lambert::core {

// HTML in which a word such as x_i, of two letters joined by an underscore, is a symbol with a subscript.
std::string sentence_html(std::string_view text);

// HTML for the name of a column: "share_pct" becomes "Share (%)", and "u_x_i" becomes "u(xi)".
std::string heading_html(std::string_view column);

// A relative path as the address of a link, which no name in it can turn into another kind of address.
std::string path_as_link(std::string_view path);

// What goes between the quotes of a string in a style sheet.
std::string css_string(std::string_view text);

}  // namespace lambert::core
