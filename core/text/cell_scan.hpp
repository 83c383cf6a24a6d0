#pragma once

#include <functional>
#include <span>

#include "runtime/files.hpp"
#include "text/layout.hpp"

namespace lambert::core {

// Streams the wanted columns of a delimited file in batches, with how far it has come. The next batch is read
// and parsed on another thread while `take` works on this one.
void scan_cells(const fs::path& path, const Layout& layout, std::span<const std::uint32_t> wanted,
                const std::function<void(std::span<const lambert_cell> cells, double progress)>& take);

}  // namespace lambert::core
