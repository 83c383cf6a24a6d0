#include "report/svg_plot.hpp"

#include <gmock/gmock.h>

namespace lambert::core {
namespace {

std::string y_tick(const std::string& label) { return R"(text-anchor="end">)" + label + "</text>"; }

TEST(Plot, TheAxisHoldsTheWholeBandOfUncertainty) {
  const std::string svg = to_svg({"Title", "x", "y", {{"Line", {0, 1}, {10, 11}, LAMBERT_LINE, {2, 3}}}});
  EXPECT_THAT(svg, testing::AllOf(testing::HasSubstr(y_tick("8")), testing::HasSubstr(y_tick("14"))));
}

TEST(Plot, AFlatDrawingToScaleStillHasAScaleOfHeight) {
  Plot plot{"Title", "x", "y", {{"Shape", {-10, -10, 10, 10}, {0, 1.4, 1.4, 0}, LAMBERT_SHAPE}}};
  plot.to_scale = true;
  EXPECT_THAT(to_svg(plot), testing::AllOf(testing::HasSubstr(y_tick("0")), testing::HasSubstr(y_tick("1"))));
}

}  // namespace
}  // namespace lambert::core
