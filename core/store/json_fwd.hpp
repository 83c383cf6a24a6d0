#pragma once

#include <nlohmann/json_fwd.hpp>

namespace lambert::core {

using Json = nlohmann::ordered_json;

}  // namespace lambert::core
