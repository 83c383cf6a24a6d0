#include <fmt/format.h>
#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <bit>

#include <lambert/scratch.hpp>

#include "store/readings.hpp"
#include "text/tables.hpp"

namespace lambert::core {
namespace {

class Readings : public testing::Test {
 protected:
  void write(const std::vector<double>& values) {
    replace_file(file, fmt::format("{}\n", fmt::join(columns.header(), ",")), Durability::cached);
    ReadingsWriter writer(file, columns, 0);
    for (const double value : values) {
      Row row{.tag = "sweep", .measured = {value}, .requested = {0}, .summaries = {Summary()}, .step = 1};
      row.summaries[0].add({value, 0});
      writer.append(row);
    }
  }

  Scratch scratch;
  fs::path file = scratch.path / "readings.csv";
  Columns columns{{{"arm", "deg"}}, {{"meter", "V"}}};
};

TEST_F(Readings, ComeBackToTheLastBit) {
  const auto any_finite =
      rc::gen::suchThat(rc::gen::map(rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()),
                                     [](std::uint64_t bits) { return std::bit_cast<double>(bits); }),
                        [](double x) { return std::isfinite(x); });
  EXPECT_TRUE(rc::check([&] {
    const auto values = *rc::gen::nonEmpty(rc::gen::container<std::vector<double>>(any_finite));
    write(values);
    const Table table = load_readings(file);
    RC_ASSERT(table.numbers("arm_deg") == values);
    RC_ASSERT(table.numbers("meter_V") == values);
  }));
}

TEST_F(Readings, CutAtAnyByteKeepEveryWholeRow) {
  write({1.25, -2.5, 1e-300});
  const std::string whole = read_text(file);
  for (std::size_t length = whole.find('\n') + 1; length <= whole.size(); ++length) {
    const std::string cut = whole.substr(0, length);
    replace_file(file, cut, Durability::cached);
    EXPECT_EQ(repair_readings(file, columns).rows + 1, std::ranges::count(cut, '\n'));
    EXPECT_EQ(read_text(file), cut.substr(0, cut.rfind('\n') + 1));
  }
}

TEST(Summaries, KeepTheirScatterBesideALargeMean) {
  Summary summary;
  for (const double value : {4, 7, 13, 16}) summary.add({1e9 + value, 0});
  EXPECT_DOUBLE_EQ(summary.mean(), 1e9 + 10);
  EXPECT_DOUBLE_EQ(summary.deviation(), std::sqrt(30.0));
  summary.add({kNaN, LAMBERT_OVERLOAD});
  EXPECT_TRUE(std::isnan(summary.mean()));
}

TEST(CsvCells, CannotBecomeFormulas) {
  for (const char* text : {"=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", "=A1,\"x\""}) {
    const std::string cell = csv_cell(text);
    EXPECT_EQ(cell[cell.starts_with('"') ? 1 : 0], '\'') << text;
  }
  EXPECT_EQ(csv_cell("plain"), "plain");
}

}  // namespace
}  // namespace lambert::core
