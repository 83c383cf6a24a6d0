// The expected times are those that `date -u +%s` gives.
#include "stations/times.hpp"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <ctime>

#include <lambert/error.hpp>

namespace stations {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double kMay6th2016_s = 1'462'492'800, kHour_s = 3600;

double clock_of(std::string_view text, std::string_view order = "") {
  return parse_stamp(text, order).clock_s;
}

TEST(Calendar, FollowsTheGregorianRuleForLeapYears) {
  EXPECT_EQ(civil_s(2000, 2, 29), 951'782'400);
  EXPECT_EQ(day_of_year_s(2016, 366), 1'483'142'400);
  for (const int year : {1900, 2019, 2100}) {
    EXPECT_FALSE(civil_s(year, 2, 29));
    EXPECT_FALSE(day_of_year_s(year, 366));
  }
}

TEST(Stamps, EverySpellingOfOneMomentGivesThatMoment) {
  for (const char* text :
       {"2016-05-06T13:00:00Z", "2016-05-06 13:00", "2016/5/6 13:00", "06.05.2016 13:00", "6 May 2016 13:00",
        "May 6th, 2016 1:00 PM", "Fri, 06 May 2016 13:00:00 GMT", "201605061300", "20160506T130000"})
    EXPECT_EQ(clock_of(text), kMay6th2016_s + 13 * kHour_s) << text;
}

TEST(Stamps, MidnightAndNoonMayBeWrittenEitherWay) {
  EXPECT_EQ(clock_of("2016-05-05 24:00"), kMay6th2016_s);
  EXPECT_EQ(clock_of("2016-05-06 12:00 AM"), kMay6th2016_s);
  EXPECT_EQ(clock_of("2016-05-06 12:00 PM"), kMay6th2016_s + 12 * kHour_s);
}

TEST(Stamps, KeepTheirOffsetAndTheirFractionOfASecond) {
  EXPECT_EQ(parse_stamp("2016-05-06T00:00:00+05:30", "").offset_s, 5.5 * kHour_s);
  EXPECT_EQ(parse_stamp("2016-05-06 00:00 -0700", "").offset_s, -7 * kHour_s);
  EXPECT_FALSE(parse_stamp("2016-05-06 00:00", "").offset_s);
  EXPECT_EQ(clock_of("2016-05-06 00:00:01,25"), kMay6th2016_s + 1.25);
}

TEST(Stamps, TheOrderOfDayAndMonthIsNeverGuessed) {
  EXPECT_THAT([] { clock_of("5/6/2016 0:00"); }, ThrowsMessage<lambert::Error>(HasSubstr("date_order")));
  EXPECT_EQ(clock_of("5/6/2016 0:00", "mdy"), kMay6th2016_s);
  EXPECT_EQ(clock_of("6/5/2016 0:00", "dmy"), kMay6th2016_s);
  EXPECT_EQ(order_shown_by("25/06/2019"), "dmy");
  EXPECT_EQ(order_shown_by("06/25/2019"), "mdy");
  EXPECT_EQ(order_shown_by("25/06/19"), "");
}

TEST(Stamps, ATimeThatNoClockShowsIsRefused) {
  for (const char* text :
       {"2016-02-30 12:00", "2016-05-06 24:01", "2016-05-06 12:60", "2016-05-06 13:00 PM", ""})
    EXPECT_THROW(clock_of(text), lambert::Error) << text;
}

TEST(Stamps, BothWaysOfReadingAgreeWithTheCLibrary) {
  UsualStamps usual;
  EXPECT_TRUE(rc::check([&] {
    const std::time_t time_s = *rc::gen::resize(100, rc::gen::inRange(-2'208'988'800L, 4'133'980'800L));
    std::tm fields{};
    std::array<char, 32> text{};
    std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M:%S", gmtime_r(&time_s, &fields));
    Stamp quick{};
    RC_ASSERT(usual.read(text.data(), quick));
    RC_ASSERT(quick.clock_s == static_cast<double>(time_s));
    RC_ASSERT(clock_of(text.data()) == static_cast<double>(time_s));
  }));
}

TEST(Zones, AnOffsetHasTheSignThatPeopleMean) {
  EXPECT_EQ(Zone("UTC-7").to_utc_s(kMay6th2016_s), kMay6th2016_s + 7 * kHour_s);
  EXPECT_EQ(Zone("+05:30").to_utc_s(kMay6th2016_s), kMay6th2016_s - 5.5 * kHour_s);
  EXPECT_THAT([] { Zone("CST"); }, ThrowsMessage<lambert::Error>(HasSubstr("ambiguous")));
}

// In 2021 the European Union's summer time ran from 28 March to 31 October, 01:00 UTC.
TEST(Zones, AYearOfLocalStampsBecomesEvenStepsThroughBothChangesOfTheClocks) {
  Zone madrid("Europe/Madrid");
  for (int half_hours = 0; half_hours < 365 * 48; ++half_hours) {
    const double utc_s = 1'609'459'200 + 1800.0 * half_hours;
    const bool summer = utc_s >= 1'616'893'200 && utc_s < 1'635'642'000;
    ASSERT_EQ(madrid.to_utc_s(utc_s + (summer ? 2 : 1) * kHour_s), utc_s);
  }
}

TEST(Zones, ATimeThatWasSkippedOrCameTwiceIsNotGuessed) {
  EXPECT_THAT([] { Zone("Europe/Madrid").to_utc_s(clock_of("2021-03-28 02:30")); },
              ThrowsMessage<lambert::Error>(HasSubstr("does not exist")));
  EXPECT_THAT([] { Zone("Europe/Madrid").to_utc_s(clock_of("2021-10-31 02:30")); },
              ThrowsMessage<lambert::Error>(HasSubstr("comes twice")));
}

}  // namespace
}  // namespace stations
