#include "report/numbers.hpp"

#include <gmock/gmock.h>

#include "analysis/budgets.hpp"
#include "report/printed_budget.hpp"

namespace lambert::core {
namespace {

using testing::ElementsAre;

TEST(Digits, AColumnFollowsItsUncertaintyRowByRow) {
  Table table;
  table.add_numbers("error", {-1.23456, 12.3456});
  table.add_numbers("U_error", {0.0123, 1.26});
  EXPECT_THAT(column_texts(table, 0, 2), ElementsAre("−1.235", "12.3"));
  EXPECT_THAT(column_texts(table, 1, 2), ElementsAre("0.012", "1.3"));
}

TEST(Digits, PicoampsKeepTheirUncertainty) {
  EXPECT_EQ(rounded(1.23456e-9, 1.1e-13), (std::pair<std::string, std::string>("1.23456e-9", "0.00022e-9")));
}

TEST(Budget, TakesSensitivitiesFromEarlierStagesAndFoldsWhatIsNegligible) {
  Outcome first, second;
  Table& influences = first.data.tables.emplace_back(Table{"influences"});
  for (const auto& [name, text] :
       {std::pair("source", "tilt"), {"type", "B"}, {"distribution", "rectangular"}, {"unit", "deg"}})
    influences.add_texts(name, {text});
  influences.add_numbers("u", {0.5});
  Table& budget = second.data.tables.emplace_back(Table{"budget"});
  budget.add_texts("source", {"dust", "noise", "tilt", "haze", "combined"});
  budget.add_numbers("u", {0.03, 3, 4, 0.04, 5});
  complete_budgets(second, {&first});

  const Table printed = printed_budget(budget);
  EXPECT_THAT(printed.at("source").texts, ElementsAre("tilt", "noise", "2 others, each under 1 %: haze, dust",
                                                      "combined standard uncertainty"));
  EXPECT_THAT(printed.at("distribution").texts, ElementsAre("rectangular", "", "", ""));
  EXPECT_THAT(printed.at("sensitivity").texts, ElementsAre("8.0 per °", "1", "", ""));
  EXPECT_THAT(printed.numbers("u_result"), ElementsAre(4, 3, testing::DoubleEq(0.05), 5));
  EXPECT_THAT(printed.numbers("share_pct"), ElementsAre(64, 36, 0, 100));
}

}  // namespace
}  // namespace lambert::core
