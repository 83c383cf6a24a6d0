#include "text/cell_scan.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <cstdlib>

#include <lambert/scratch.hpp>

#include "text/words.hpp"

namespace lambert::core {
namespace {

// Every wanted cell as "LINE:TEXT=NUMBER", with the number's every bit.
std::vector<std::string> scanned(const std::string& text, const Layout& layout,
                                 const std::vector<std::uint32_t>& wanted) {
  const Scratch scratch;
  replace_file(scratch.path / "rows.csv", text, Durability::cached);
  std::vector<std::string> found;
  scan_cells(scratch.path / "rows.csv", layout, wanted,
             [&](std::span<const lambert_cell> cells, double /*progress*/) {
               for (const lambert_cell& cell : cells)
                 found.push_back(fmt::format("{}:{}={}", cell.line, std::string_view(cell.text, cell.length),
                                             cell.number));
             });
  return found;
}

rc::Gen<std::string> made_of(const std::string& letters, std::size_t fewest, std::size_t most) {
  return rc::gen::mapcat(rc::gen::resize(100, rc::gen::inRange(fewest, most + 1)),
                         [letters](std::size_t count) {
                           return rc::gen::container<std::string>(count, rc::gen::elementOf(letters));
                         });
}

TEST(CellScan, ReadsNumbersAsTheCLibraryDoes) {
  EXPECT_TRUE(rc::check([] {
    const bool comma = *rc::gen::arbitrary<bool>();
    std::string text;
    std::vector<std::string> expected;
    for (int line = 1; line <= 50; ++line) {
      const std::string number = *made_of("-", 0, 1) + *made_of("0123456789", 1, 9) + *made_of(".", 0, 1) +
                                 *made_of("0123456789", 0, 9),
                        written = comma ? replace_all(number, ".", ",") : number;
      text += "1;" + written + "\n";
      expected.push_back(fmt::format("{}:{}={}", line, written, std::strtod(number.c_str(), nullptr)));
    }
    RC_ASSERT(scanned(text, {';', comma ? ',' : '.', 0}, {1}) == expected);
  }));
}

// A quote anywhere sends the rows around it the slow way.
TEST(CellScan, TakesNoShortCutThatChangesACell) {
  EXPECT_TRUE(rc::check([] {
    std::string text;
    for (int line = 0; line < 100; ++line) {
      for (int cell = *rc::gen::resize(100, rc::gen::inRange(0, 7)); cell > 0; --cell) {
        text +=
            *rc::gen::oneOf(made_of("0123456789.", 0, 9), made_of("012-.:/e+ %#", 0, 10),
                            rc::gen::element<std::string>("NaN", "2016-05-05 13:00", "5°", "−3", "-", "."));
        text += cell > 1 ? "," : "";
      }
      text += "\n";
    }
    const auto wanted =
        *rc::gen::container<std::vector<std::uint32_t>>(3, rc::gen::resize(100, rc::gen::inRange(0U, 5U)));
    RC_ASSERT(scanned("title\n" + text, {',', '.', 1}, wanted) ==
              scanned("\"title\"\n" + text, {',', '.', 1}, wanted));
  }));
}

TEST(CellScan, KeepsEveryRowOfALongFileInOrder) {
  std::string text;
  std::vector<std::string> expected;
  for (int line = 1; line <= 60'000; ++line) {
    text += fmt::format("{},a cell that nobody wants,{}\r\n", line, -line);
    expected.push_back(fmt::format("{0}:{1}={1}", line, -line));
  }
  EXPECT_TRUE(scanned(text, {',', '.', 0}, {2}) == expected);
}

}  // namespace
}  // namespace lambert::core
