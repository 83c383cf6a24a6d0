// Dates and times as loggers and people write them.
#pragma once

#include <array>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

namespace date {
class time_zone;
}

namespace stations {

// Seconds since 1970 on whatever clock the fields are in. Nothing if there is no such day.
std::optional<double> civil_s(int year, int month, int day);
std::optional<double> day_of_year_s(int year, int day);

struct Stamp {
  double clock_s;
  std::optional<double> offset_s;  // from UTC, if the text gave one
};

// Reads 2016-05-05T13:00:00Z, 5/5/2016 1:00 PM, 05.05.2016 24:00, 5 May 2016 13:00, 201605051300 and the
// like. `order` is "dmy", "mdy", "ymd", or empty if unknown. Throws an error without a place.
Stamp parse_stamp(std::string_view text, std::string_view order);

// A time of day alone, such as 13:00, 1:00:30 PM or 13:00+01:00.
std::optional<Stamp> parse_clock(std::string_view text);

// "2016-05-05 13:00 UTC"
std::string utc_text(double time_s);

// A short cut for "2016-05-05 13:00", with seconds, T or Z or none of them, which is nearly every row of
// nearly every file.
class UsualStamps {
 public:
  // False for any other text.
  bool read(std::string_view t, Stamp& stamp) {
    const bool has_seconds = t.size() != 16;
    if (has_seconds && t.size() != 19 && (t.size() != 20 || t[19] != 'Z')) return false;
    if (std::memcmp(t.data(), date_.data(), date_.size()) != 0) turn_to(t);
    const auto two_digits = [&](std::size_t at) {
      const auto tens = static_cast<unsigned>(t[at] - '0'), units = static_cast<unsigned>(t[at + 1] - '0');
      return tens < 10 && units < 10 ? tens * 10 + units : 99;
    };
    const unsigned hour = two_digits(11), minute = two_digits(14), second = has_seconds ? two_digits(17) : 0;
    if (!day_s_ || t[13] != ':' || (has_seconds && t[16] != ':') || hour > 23 || minute > 59 || second > 59)
      return false;
    stamp.clock_s = *day_s_ + ((hour * 60 + minute) * 60 + second);
    stamp.offset_s.reset();
    if (t.size() == 20) stamp.offset_s.emplace(0);
    return true;
  }

 private:
  void turn_to(std::string_view t);

  std::array<char, 11> date_{};
  std::optional<double> day_s_;
};

// Whether parse_stamp needs to be told the order for this text.
bool needs_order(std::string_view text);
// The order that the text proves, by a field above 12; else empty.
std::string order_shown_by(std::string_view text);

// UTC, a fixed offset such as UTC-7 or +05:30, or a name such as Europe/Madrid.
class Zone {
 public:
  explicit Zone(const std::string& name);

  // The times must be given in the file's order: that settles the hour which comes twice in autumn.
  double to_utc_s(double clock_s);

 private:
  std::string name_;
  const date::time_zone* rules_ = nullptr;
  double offset_s_ = 0, valid_from_s_ = 0, valid_to_s_ = 0;
  std::optional<double> last_s_;
};

}  // namespace stations
