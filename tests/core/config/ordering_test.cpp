#include "config/ordering.hpp"

#include <gmock/gmock.h>

namespace lambert::core {
namespace {

const Place kSomewhere{std::make_shared<const Origin>(Origin{"plan.yaml"})};

TEST(Ordering, EachFollowsWhatItNeedsAndIsOtherwiseAsWritten) {
  Problems problems;
  EXPECT_THAT(
      dependency_order({{"a", kSomewhere, {3}}, {"b", kSomewhere}, {"c", kSomewhere}, {"d", kSomewhere, {2}}},
                       problems),
      testing::ElementsAre(2, 3, 0, 1));
  EXPECT_EQ(problems.count(), 0U);
}

TEST(Ordering, ACycleIsSpeltOutAndNoItemIsLost) {
  Problems problems;
  EXPECT_THAT(
      dependency_order({{"a", kSomewhere, {1}}, {"b", kSomewhere, {2}}, {"c", kSomewhere, {1}}}, problems),
      testing::UnorderedElementsAre(0, 1, 2));
  EXPECT_THAT([&] { problems.raise(); }, testing::ThrowsMessage<Error>(testing::HasSubstr("b -> c -> b")));
}

}  // namespace
}  // namespace lambert::core
