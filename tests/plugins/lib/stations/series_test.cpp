#include "stations/series.hpp"

#include <gmock/gmock.h>

#include <lambert/testing.hpp>

namespace stations {
namespace {

using testing::ElementsAre;

struct AnyReader {
  static void describe(lambert::Description& d) { stations::describe(d); }
  explicit AnyReader(const lambert::Settings& given) : settings(given) {}
  lambert::Settings settings;
};

class StationSeries : public testing::Test {
 protected:
  // A file of one column, in which every row has the same value.
  const lambert::Table& read(const std::string& header, double value,
                             const std::vector<double>& stamps_s = {0, 60},
                             const Convention& convention = {"UTC", "end"}) {
    rig.made = {};
    const lambert::Output output = rig.output();
    Series series("made.csv", rig.make().settings, convention, {header}, {{0}}, output);
    for (const double stamp_s : stamps_s) series.add({stamp_s, std::nullopt}, {value}, 0, 1);
    series.finish();
    return rig.made.table("station");
  }

  lambert::testing::Rig<AnyReader> rig;
};

TEST_F(StationSeries, TheMiddleOfAnIntervalIsHalfTheUsualStepFromItsStamp) {
  const std::vector<double> gapped_s{0, 600, 660, 720};
  EXPECT_THAT(read("GHI", 1, gapped_s, {"UTC", "end"}).numbers("middle_s"), ElementsAre(-30, 570, 630, 690));
  EXPECT_THAT(read("GHI", 1, gapped_s, {"UTC", "start"}).numbers("middle_s"), ElementsAre(30, 630, 690, 750));
  EXPECT_EQ(read("GHI", 1, gapped_s, {"UTC", "instant"}).numbers("middle_s"), gapped_s);
}

TEST_F(StationSeries, TheUnitInAHeaderIsConvertedToWattsPerSquareMetre) {
  for (const auto& [header, value] :
       {std::pair("GHI (W/m2)", 800.0), {"GHI [kW/m^2]", 0.8}, {"GHI (mW/cm2)", 80}, {"GHI µW/cm2", 80'000}})
    EXPECT_DOUBLE_EQ(read(header, value).numbers("global")[0], 800) << header;
}

TEST_F(StationSeries, AVoltageStaysOneUntilItHasASensitivity) {
  EXPECT_DOUBLE_EQ(read("GHI (V)", 0.0068).numbers("global")[0], 6.8);
  EXPECT_EQ(rig.made.find_fact("global.unit")->text, "mV");
  rig.set("sensitivity", 8.5);
  EXPECT_DOUBLE_EQ(read("GHI (mV)", 6.8).numbers("global")[0], 800);
}

TEST_F(StationSeries, ACodeForAMissingValueIsKnownBeforeItIsScaled) {
  EXPECT_TRUE(std::isnan(read("GHI (kW/m2)", -9999).numbers("global")[0]));
}

TEST_F(StationSeries, RowsOutOfOrderAreKeptAndFlagged) {
  EXPECT_THAT(read("GHI", 1, {0, 60, 60, 0, 60}).numbers("flags"),
              ElementsAre(0, 0, sky::kRepeatedTime, sky::kBackwardTime, 0));
  EXPECT_EQ(rig.warnings.size(), 2U);
}

}  // namespace
}  // namespace stations
