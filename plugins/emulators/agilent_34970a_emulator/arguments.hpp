// The syntax of SCPI keywords and parameters.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace emulator {

// Thrown by a command: an entry for the error queue.
struct Refusal {
  int code;
  const char* text;
};
inline constexpr Refusal kMissing{-109, "Missing parameter"}, kOutOfRange{-222, "Data out of range"},
    kConflict{-221, "Settings conflict"}, kIllegal{-224, "Illegal parameter value"};

// Whether `word` is exactly the short or the long form of `keyword`, such as "VOLTage", in any case.
bool is_keyword(std::string_view word, std::string_view keyword);
// Splits where the separator stands outside quotes and brackets.
std::vector<std::string> split_outside(std::string_view text, char separator);

class Arguments {
 public:
  explicit Arguments(std::string_view text);

  std::size_t size() const { return values_.size(); }
  bool is(std::size_t index, std::string_view keyword) const {
    return index < size() && is_keyword(values_[index], keyword);
  }
  bool is_limit(std::size_t index) const { return is(index, "MINimum") || is(index, "MAXimum"); }
  bool is_default(std::size_t index) const { return index >= size() || is(index, "DEFault"); }

  const std::string& text(std::size_t index) const;
  // It may be MIN or MAX, or end in `unit`, which is in small letters, with or without a prefix.
  double number(std::size_t index, double minimum, double maximum, std::string_view unit = "") const;
  int integer(std::size_t index, int minimum, int maximum) const;
  int one_of(std::size_t index, const std::vector<int>& values) const;
  bool boolean(std::size_t index) const;
  // The short form of the keyword that was given.
  std::string choice(std::size_t index, const std::vector<std::string_view>& keywords) const;

  std::optional<std::string> channel_list;  // what stood between "(@" and ")"

 private:
  std::vector<std::string> values_;
};

}  // namespace emulator
