// A table whose curves stand one under another, each below a title such as "# azimuth 90".
#pragma once

#include "context.hpp"

// Turns the titles into columns: `title`, and an azimuth or a wavelength if they give one. `text` is the
// file.
void add_block_titles(lambert::Table& table, std::string_view text, const Context& context);
