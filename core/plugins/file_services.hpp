#pragma once

#include <string_view>

namespace lambert::core {

// The host extension of that id, or null. Its functions take an Instance as `host_self`.
const void* file_service(std::string_view id);

}  // namespace lambert::core
