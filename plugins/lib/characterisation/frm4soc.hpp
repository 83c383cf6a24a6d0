// FRM4SOC (FidRadDB) cal/char files: a signature, and then [KEY] lines, each with a value or a table below
// it.
#pragma once

#include <optional>

#include <lambert/analysis.hpp>

namespace frm4soc {

// A spreadsheet that saves the file again adds quotes, and pads every line with its separator.
std::string without_padding(std::string_view line);
std::vector<std::string_view> cells_of(std::string_view line);

using Row = std::vector<double>;

struct Block {
  std::string key;  // in upper case
  std::string text;
  std::vector<Row> rows;  // of a table
};

// The columns of RADCAL's CALDATA. Row 0 is no pixel: raw1 and raw2 hold the integration times in ms, and
// Sea-Bird's responsivity holds the time that the others refer to.
enum Radcal : std::uint8_t {
  kPixel,
  kWavelength,
  kResponsivity,
  kExpanded,
  kDark1,
  kDark2,
  kRaw1,
  kDeviation1,
  kRaw2,
  kDeviation2,
  kRadcalColumns
};

struct File {
  // In the source of an analysis, this fact holds the path.
  static constexpr const char* kFact = "frm4soc_file";
  static std::optional<File> in(const lambert::Data& source, const lambert::Host& host);
  static File parse(std::string_view text, const std::string& path);

  // Empty if the key is absent.
  std::string text(std::string_view key) const;
  // The first table of that name, which must have this many columns at least.
  const std::vector<Row>& table(std::string_view key, std::size_t columns) const;
  bool has(std::string_view key) const { return std::ranges::find(blocks, key, &Block::key) != blocks.end(); }
  // Throws no_data unless the signature is one of these.
  void require_kind(std::initializer_list<std::string_view> kinds) const;

  // With tabs, and the values in the order given.
  std::string written() const;

  std::string path, kind;  // RADCAL, ANGDATA, TEMPDATA, ...
  std::vector<Block> blocks;
};

}  // namespace frm4soc
