#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "writers/csv_series/cells.cpp"

namespace cells {
namespace {

std::string number_cell(double value) {
  std::array<char, kLongestCell> text{};
  return {text.data(), put_number(text.data(), value)};
}

TEST(SeriesCells, ANumberHasNoNeedlessCharacter) {
  for (const auto& [value, text] : {std::pair(0.0, "0"),
                                    {-0.0, "0"},
                                    {100, "100"},
                                    {-2.5, "-2.5"},
                                    {0.1, "0.1"},
                                    {0.99999999, "1"},
                                    {9.999999996, "10"},
                                    {1234567.84, "1234567.8"},
                                    {1.0 / 3, "0.3333333"},
                                    {-1.5e-7, "-1.5e-07"},
                                    {2e7, "20000000"},
                                    {NAN, ""}})
    EXPECT_EQ(number_cell(value), text);
}

TEST(SeriesCells, AnUncertaintyHasThreeDigits) {
  for (const auto& [value, text] : {std::pair(0.0, "0"),
                                    {12.345, "12.3"},
                                    {1.2, "1.20"},
                                    {9.996, "10.0"},
                                    {99.97, "100"},
                                    {0.5678, "0.568"},
                                    {0.00012345, "0.000123"},
                                    {1e-6, "0.00000100"},
                                    {123.4, "123"},
                                    {NAN, ""}}) {
    std::array<char, kLongestCell> cell{};
    EXPECT_EQ(std::string(cell.data(), put_uncertainty(cell.data(), value)), text);
  }
}

TEST(SeriesCells, TextStaysText) {
  for (const auto& [text, cell] : {std::pair("-1.5", "-1.5"),
                                   {"=A1", "'=A1"},
                                   {"a,\"b\"", "\"a,\"\"b\"\"\""},
                                   {"a; @b", "\"a; '@b\""},
                                   {"2021-06-21", "2021-06-21"}})
    EXPECT_EQ(text_cell(text), cell);
}

TEST(SeriesCells, ANumberOfAnySizeIsRightToSevenDigits) {
  EXPECT_TRUE(rc::check([] {
    const double power = std::pow(10.0, *rc::gen::resize(100, rc::gen::inRange(-4, 10)));
    for (int i = 0; i < 50; ++i) {
      const double step = *rc::gen::resize(100, rc::gen::inRange(0, 900'000'000)) * 1e-8;
      // Also just under a power of ten, where rounding adds a digit.
      for (const double value : {(1 + step) * power, -(1 + step) * power, (10 - step * 1e-7) * power})
        RC_ASSERT(std::abs(std::stod(number_cell(value)) - value) <= 5.0001e-7 * power);
    }
  }));
}

TEST(SeriesCells, ATimeIsWrittenAsTheCLibraryWritesIt) {
  Times times;
  EXPECT_TRUE(rc::check([&] {
    const std::time_t time_s = *rc::gen::resize(100, rc::gen::inRange(-2'208'988'800L, 4'133'980'800L));
    std::tm fields{};
    std::array<char, kLongestCell> expected{}, text{};
    std::strftime(expected.data(), expected.size(), "%Y-%m-%dT%H:%M:%S", gmtime_r(&time_s, &fields));
    for (const auto& [more_s, end] : {std::pair(0.0, "Z"), {0.05, ".050Z"}, {-0.0004, "Z"}}) {
      RC_ASSERT(std::string(text.data(), times.put(text.data(), static_cast<double>(time_s) + more_s)) ==
                expected.data() + std::string(end));
    }
  }));
}

}  // namespace
}  // namespace cells
