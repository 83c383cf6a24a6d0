#include "text/marks.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "text/tables.hpp"

namespace lambert::core {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// The second column of a table of these cells.
std::vector<double> read_column(const std::vector<std::string>& cells, char separator = ';',
                                std::string_view first_cell = "0") {
  std::string text = fmt::format("x{}y\n", separator);
  for (const std::string& cell : cells)
    text += fmt::format(fmt::runtime(separator == ',' ? "{}{}\"{}\"\n" : "{}{}{}\n"), first_cell, separator,
                        cell);
  return parse_table(text, "t").numbers("y");
}

template <class Action>
std::string refusal_of(Action action) {
  try {
    action();
  } catch (const Error& e) {
    return e.what();
  }
  return "accepted";
}

TEST(Marks, ThoseThatCanMeanNothingElseAreReadInAnyCell) {
  for (const char* cell : {"1,234.5", "1'234.5", "1\u2019234.5", "1 234.5", "1\u2009234.5", "+1,234.5 %"})
    EXPECT_EQ(cell_number(cell, '.'), 1234.5) << cell;
  for (const char* cell : {"-1.234,5", "\u22121\u00A0234,5", "-1\u202F234,5"})
    EXPECT_EQ(cell_number(cell, ','), -1234.5) << cell;
  EXPECT_EQ(cell_number("1,234,567", '.'), 1234567);
}

TEST(Marks, ACellWithMisplacedMarksIsNoNumber) {
  for (const char* cell : {"1,234", "12,34.5", "1234,567.8", "0,123.4", "1,234'567", "1.234,5", "1,234.5,6",
                           "01.02.2019", "1 23", "1,234,56", ".1,234.5"})
    EXPECT_EQ(cell_number(cell, '.'), std::nullopt) << cell;
}

TEST(Marks, TheRestOfTheColumnDecides) {
  EXPECT_THAT(read_column({"1,234", "987.5"}), ElementsAre(1234, 987.5));
  EXPECT_THAT(read_column({"1,234", "987,5"}), ElementsAre(1.234, 987.5));
  EXPECT_THAT(read_column({"1.234", "2.345.678", "7"}), ElementsAre(1234, 2345678, 7));
  EXPECT_THAT(read_column({"1.234", "2345"}), ElementsAre(1.234, 2345));
  EXPECT_THAT(read_column({"996", "1,004", "998"}), ElementsAre(996, 1004, 998));
  EXPECT_THAT(read_column({"1", "1,018", "1,020"}), ElementsAre(1, 1.018, 1.02));
}

TEST(Marks, FailingThatTheRestOfTheFileDecides) {
  EXPECT_THAT(read_column({"25,000", "4,341"}, ';', "2.5"), ElementsAre(25000, 4341));
  EXPECT_THAT(read_column({"25,000", "4,341"}, ';', "2,5"), ElementsAre(25, 4.341));
}

TEST(Marks, ColumnsMayDifferInTheirDecimalMark) {
  EXPECT_THAT(read_column({"0,25", "0,5"}, ';', "2.5"), ElementsAre(0.25, 0.5));
}

TEST(Marks, AColumnThatCanBeReadInTwoWaysIsRefusedWithAWayOut) {
  for (const std::vector<std::string>& cells : {std::vector<std::string>{"100", "99.619", "86.603", "8.716"},
                                                {"250,000", "125,000", "4,363", "436"},
                                                {"0.98", "1,002", "0.99"},
                                                {"1,234", "1.234"}}) {
    EXPECT_THAT(refusal_of([&] { read_column(cells); }),
                testing::AllOf(HasSubstr("in column 2"), HasSubstr("save the file without marks")));
  }
}

TEST(Marks, UnquotedThousandsBetweenCommasAreRefused) {
  for (const char* text : {"x,y\n85,436.5\n0,1,234.5\n", "0,1,234.5\n85,436.5\n", "x,y\n0,1,234\n"})
    EXPECT_THAT(refusal_of([&] { parse_table(text, "t"); }), HasSubstr("semicolons")) << text;
}

TEST(Marks, ASeriesWithThousandsIsNotStreamedAsDecimals) {
  EXPECT_EQ(layout_of("t;ghi\n1;987\n2;1,004\n3;996\n", "t").decimal_mark, '.');
  EXPECT_EQ(layout_of("t;ghi\n1;987\n2;1.004\n3;996\n", "t").decimal_mark, ',');
}

// As a spreadsheet shows it.
std::string shown(double value, int decimals, char mark, std::string_view between) {
  std::string text = fmt::format("{:.{}f}", value, decimals);
  const std::size_t end = std::min(text.find('.'), text.size());
  if (end < text.size()) text[end] = mark;
  for (std::size_t at = end; at > 3; at -= 3) text.insert(at - 3, between);
  return text;
}

// Where nothing tells 25,000 from 25.000, the whole column may be a thousand times too small, but no part of
// it.
TEST(Marks, SeededColumnsAreReadRightOrRefusedAndNearlyAllAreRead) {
  constexpr int kColumns = 2000;
  std::mt19937 random(20100510);
  const auto pick = [&](auto... choices) { return std::array{choices...}[random() % sizeof...(choices)]; };
  int exact = 0;
  for (int i = 0; i < kColumns; ++i) {
    const char mark = pick('.', ','), separator = mark == ',' ? pick(';', '\t') : pick(';', '\t', ',');
    const char* between = pick("", "'", "\u202F", mark == '.' ? "," : ".", mark == '.' ? "," : ".");
    const int decimals = pick(0, 0, 1, 2, 3, 4), step_deg = pick(1, 5, 10);
    const double top = std::pow(10, 2 + static_cast<double>(random() % 5000) / 1000);
    std::vector<std::string> cells;
    std::vector<double> truth;
    for (int angle_deg = 0; angle_deg < 90; angle_deg += step_deg) {
      const double value = top * std::cos(angle_deg * 0.01745);
      cells.push_back(shown(value, decimals, mark, between));
      truth.push_back(*to_number(fmt::format("{:.{}f}", value, decimals)));
    }
    std::vector<double> found;
    if (contains(refusal_of([&] { found = read_column(cells, separator); }), "between thousands")) continue;
    const double scale = decimals == 0 && truth.back() >= 1000 && found.at(0) != truth[0] ? 1000 : 1;
    for (double& value : found) value *= scale;
    ASSERT_THAT(found, testing::Pointwise(testing::DoubleNear(1e-6), truth))
        << cells[0] << " " << cells.back();
    exact += scale == 1 ? 1 : 0;
  }
  EXPECT_GT(exact, 0.9 * kColumns);
}

}  // namespace
}  // namespace lambert::core
