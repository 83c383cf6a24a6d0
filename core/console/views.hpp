// The live plots that plugins supply: a script NAME.view.js beside the library. docs/console.md has its form.
#pragma once

#include <optional>

#include "store/json.hpp"

namespace lambert::core {

std::optional<fs::path> view_of_plugin(const std::string& name);

// For each stage of the experiment whose method has a view: its `stage`, `plugin` and `settings`.
Json views_for(const fs::path& experiment);

}  // namespace lambert::core
