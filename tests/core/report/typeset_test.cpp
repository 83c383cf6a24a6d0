#include "report/typeset.hpp"

#include <gtest/gtest.h>

#include "report/report.hpp"

namespace lambert::core {
namespace {

TEST(Typeset, TwoLettersJoinedByAnUnderscoreAreASymbol) {
  EXPECT_EQ(sentence_html("f_d, or (x_i)."), "<i>f</i><sub>d</sub>, or (<i>x</i><sub>i</sub>).");
}

TEST(Typeset, ANameThatTheUserMustTypeIsLeftAsItIs) {
  for (const char* text : {"diffuse.f_d", "u_f_d", "f_deg", "of_b", "f_45", "f_", "θ_i"})
    EXPECT_EQ(sentence_html(text), text);
}

TEST(Typeset, AHeadingShowsItsUnitAndItsUncertainty) {
  EXPECT_EQ(heading_html("largest_error_W_m2"), "Largest error&nbsp;(W/m²)");
  EXPECT_EQ(heading_html("u_f_b"), "<i>u</i>(<i>f</i><sub>b</sub>)");
  EXPECT_EQ(heading_html("U_share_pct"), "<i>U</i>(share)&nbsp;(%)");
  EXPECT_EQ(heading_html("t_mean"), "t mean");
}

TEST(Typeset, MarkupStaysText) {
  EXPECT_EQ(sentence_html("<b>&f_d"), "&lt;b&gt;&amp;<i>f</i><sub>d</sub>");
  EXPECT_EQ(heading_html("u_<b>"), "<i>u</i>(&lt;b&gt;)");
  EXPECT_EQ(css_string("\"</style>"), "\\22 \\3c \\2f style\\3e ");
}

TEST(Rounding, KeepsTwoDigitsOfTheExpandedUncertaintyAndMatchesTheValueToThem) {
  using Texts = std::pair<std::string, std::string>;
  EXPECT_EQ(rounded(100.021473, 0.000352), Texts("100.02147", "0.00070"));
  EXPECT_EQ(rounded(12345.6, 117), Texts("12350", "230"));
  EXPECT_EQ(rounded(1.23456, 0.04999), Texts("1.23", "0.10"));
  EXPECT_EQ(rounded(-0.001, 0.1), Texts("0.00", "0.20"));
  EXPECT_EQ(rounded(0.9839123, kNaN), Texts("0.98391", ""));
}

}  // namespace
}  // namespace lambert::core
