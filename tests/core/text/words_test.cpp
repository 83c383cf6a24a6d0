#include "text/words.hpp"

#include <gtest/gtest.h>

#include "text/encoding.hpp"

namespace lambert::core {
namespace {

TEST(Words, ANumberIsWholeAndFinite) {
  EXPECT_EQ(parse_number(" +1.5e3 "), 1500);
  EXPECT_EQ(parse_number("\u22122,5", ','), -2.5);
  for (const char* text : {"", "1.5 m", "+-1", "nan", "inf", "1e999", "0x10"})
    EXPECT_FALSE(parse_number(text)) << text;
}

TEST(Words, OnlyACloseWordIsSuggested) {
  const std::vector<std::string> known{"settle", "samples", "sweep"};
  EXPECT_EQ(suggestion("Setlte", known), " (did you mean 'settle'?)");
  EXPECT_EQ(suggestion("pause", known), " (expected settle, samples or sweep)");
}

TEST(Words, AFileNameCannotLeaveItsFolderOrPassForAnOption) {
  EXPECT_EQ(file_name_from("../-rf /x"), "rf--x");
  EXPECT_EQ(file_name_from(".."), "unnamed");
}

TEST(Words, ADurationIsRoundedBeforeItIsSplit) {
  EXPECT_EQ(duration_text(59.6), "1 min 0 s");
  EXPECT_EQ(duration_text(12'000), "3 h 20 min");
}

// The ill-formed sequences of RFC 3629: overlong, a surrogate, beyond U+10FFFF, cut short, and a lone tail.
TEST(Utf8, EndsAtTheFirstIllFormedSequence) {
  const std::string sound = "5 °C \u2212 \U0001F31E";
  EXPECT_EQ(valid_utf8_prefix(sound), sound.size());
  for (const char* bad : {"\xC0\xAF", "\xE0\x80\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x88", "\xB0"})
    EXPECT_EQ(valid_utf8_prefix(sound + bad + "x"), sound.size());
}

TEST(Utf8, ACharacterSplitBetweenTwoBlocksIsConvertedWhole) {
  const std::string wide("\xB0\x00\x3C\xD8\x1E\xDF", 6);
  for (std::size_t split = 0; split <= wide.size(); ++split) {
    Converter converter("UTF-16LE");
    const std::string start = converter.convert(wide.substr(0, split));
    EXPECT_EQ(start + converter.convert(wide.substr(split)), "°\U0001F31E") << split;
  }
}

}  // namespace
}  // namespace lambert::core
