#include "characterisation/headers.hpp"

#include <fmt/format.h>

#include <map>

#include "radiometry/columns.hpp"

namespace characterisation {
namespace {

using radiometry::mentions;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

std::string replaced(std::string text, std::initializer_list<std::pair<const char*, const char*>> pairs) {
  for (const auto& [sign, plain] : pairs) text = lambert::replace_all(std::move(text), sign, plain);
  return text;
}

// In ASCII, as far as a unit goes. Putting a header in capitals turns its micro sign into a Greek Mu.
std::string plainly(std::string_view text) {
  return replaced(std::string(text),
                  {{"10²", "10^2"},  {"10³", "10^3"}, {"10⁴", "10^4"}, {"10⁶", "10^6"}, {"\u00B5", "u"},
                   {"\u03BC", "u"},  {"\u039C", "u"}, {"$\\mu$", "u"}, {"\\mu ", "u"},  {"\\mu", "u"},
                   {"&micro;", "u"}, {"\u00C5", "A"}, {"\u212B", "A"}, {"\u2212", "-"}, {"⁻", "-"},
                   {"¹", "1"},       {"²", "2"},      {"³", "3"},      {"⁴", "4"},      {"⁵", "5"},
                   {"⁶", "6"},       {"⁹", "9"},      {"×", " x "},    {"\uFFFD", "?"}});
}

// A run of letters, and the digit that follows it as its power: "cm^-2" is cm and 2.
struct Word {
  std::string letters;
  int power;
  std::size_t from, to;
};

std::vector<Word> words_in(std::string_view text) {
  std::vector<Word> words;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t from = at;
    while (at < text.size() && is_letter(text[at])) ++at;
    if (at == from) {
      ++at;
      continue;
    }
    Word& word = words.emplace_back(Word{std::string(text.substr(from, at - from)), 1, from, at});
    const std::size_t digit = text.find_first_not_of("^*-{($", at);
    if (digit < text.size() && is_digit(text[digit]) &&
        (digit + 1 == text.size() || !is_digit(text[digit + 1]))) {
      word.power = text[digit] - '0';
      word.to = at = digit + 1;
    }
  }
  return words;
}

// "wm2nm" has its watt glued to the metre, and "sq cm" has its power in front.
std::vector<Word> unit_words_in(std::string_view text) {
  std::vector<Word> words;
  bool square = false;
  for (Word word : words_in(text)) {
    if (word.letters == "per" || word.letters == "x") continue;
    if (std::exchange(square, word.letters == "sq" || word.letters == "square")) word.power = 2;
    if (square) continue;
    const std::size_t watt = word.letters.find('w');
    if (watt < 2 && watt + 1 < word.letters.size() && word.letters.ends_with('m')) {
      words.push_back({word.letters.substr(0, watt + 1), 1, word.from, word.from + watt + 1});
      word.letters.erase(0, watt + 1);
    }
    words.push_back(std::move(word));
  }
  return words;
}

struct Decade {
  double factor;
  std::size_t from, to;
};

// The first 10^-3, 10-3, 1e-3 or 1000.
std::optional<Decade> decade_in(std::string_view text) {
  for (std::size_t at = 0; (at = text.find('1', at)) != std::string_view::npos; ++at) {
    if (at > 0 && (is_digit(text[at - 1]) || lambert::contains(".-^", text.substr(at - 1, 1)))) continue;
    for (const std::string_view start : {"10^", "10**", "1e", "10-"}) {
      if (!text.substr(at).starts_with(start)) continue;
      const std::size_t from = text.find_first_not_of("{(", at + start.size() - (start == "10-" ? 1 : 0));
      const std::size_t to = std::min(text.find_first_not_of("+-0123456789", from), text.size());
      const auto power = from < to ? lambert::to_number(text.substr(from, to - from)) : std::nullopt;
      if (power && std::abs(*power) < 20) return Decade{std::pow(10, *power), at, to};
    }
  }
  return std::nullopt;
}

// "10^-3 W/m2/nm" is a unit. "E x 10^3" may say that the values were multiplied, or that they must be.
double factor_around(std::string_view text, std::size_t from, std::size_t to) {
  constexpr std::size_t kNear = 14;
  const auto refuse = [] {
    return lambert::bad_input("the power of ten beside its unit could be meant either way");
  };
  // E-03 is a power of ten too.
  const auto spelt_out = [](std::string_view part) {
    return replaced(std::string(part), {{" e-", " 1e-"}, {" e+", " 1e+"}, {"(e-", "(1e-"}});
  };
  const std::string late_text = spelt_out(text.substr(to, kNear)),
                    early_text = spelt_out(text.substr(0, from).substr(from - std::min(from, kNear)));
  const std::string_view after = late_text, before = early_text;
  if (const auto late = decade_in(after); late && after.find_first_not_of(" x*)]/([") == late->from)
    throw refuse();
  const auto early = decade_in(before);
  if (!early || before.find_first_not_of(" x*})([,/", early->to) != std::string_view::npos) return 1;
  const std::string_view ahead = lambert::trim(before.substr(0, early->from));
  const bool times =
      ahead.ends_with('*') || ahead.ends_with(" x") || ahead.ends_with("(x") || ahead.ends_with("[x");
  if (times || before.find_first_of("([,", early->to) != std::string_view::npos) throw refuse();
  return early->factor;
}

// A unit, and where it stands in the text.
struct FoundUnit {
  std::string name, text;
  std::size_t from = 0, to = 0;
};

FoundUnit responsivity_unit_of(std::string_view header) {
  const std::string text = replaced(plainly(header), {{"_per_", "/"}, {" per ", "/"}});
  const std::vector<Word> words = words_in(text);
  const auto is_in = [](const Word& word, std::string_view bases) {
    const std::string& letters = word.letters;
    return bases.find(letters.back()) != std::string_view::npos &&
           (letters.size() == 1 || (letters.size() == 2 && lambert::contains("munp", letters.substr(0, 1))));
  };
  for (std::size_t i = 0; i + 1 < words.size(); ++i) {
    if (!is_in(words[i], "AV") || !is_in(words[i + 1], "W")) continue;
    const bool per_area =
        i + 2 < words.size() && words[i + 2].power == 2 && words[i + 2].letters.ends_with('m');
    if (per_area && i + 3 < words.size() && words[i + 3].letters == "nm") break;
    return {per_area
                ? fmt::format("{}/({}/{}2)", words[i].letters, words[i + 1].letters, words[i + 2].letters)
                : fmt::format("{}/{}", words[i].letters, words[i + 1].letters),
            text, words[i].from, words[i + (per_area ? 2 : 1)].to};
  }
  // Any other keeps a power of ten inside its brackets as a part of its name.
  const std::size_t open = header.find_first_of("([");
  if (open == std::string_view::npos) return {};
  const std::string_view inside = header.substr(open + 1, header.find_last_of(")]") - open - 1);
  if (!lambert::contains(inside, "/")) return {};
  return {std::string(lambert::trim(inside)), std::string(header), open + 1, open + 1 + inside.size()};
}

}  // namespace

bool names_wavelength(std::string_view header) {
  return names_angstroms(header) || mentions(header, {"wavelength", "wavelengths", "lambda", "wl", "wvl",
                                                      "wvlgth", "w length", "wave length", "wellenl"});
}

bool names_angstroms(std::string_view header) {
  const std::string text = lambert::lower(plainly(header));
  return mentions(text, {"angstrom", "angstroms", "angstr", "angstroem"}) ||
         (mentions(text, {"wavelength a", "lambda a", "wl a", "nge a"}) && !mentions(text, {"nm"})) ||
         header == "\u00C5";
}

bool names_uncertainty(std::string_view header) {
  return mentions(header,
                  {"uncertainty", "uncertainties", "unc", "uncert", "u95", "messunsicherheit", "unsicherheit",
                   "incertitude", "incertidumbre", "sd", "stdev", "stddev", "std dev", "sigma"}) ||
         is_headed_by_letter(header) || header.starts_with("±") || header.starts_with("+/-");
}

bool is_headed_by_letter(std::string_view header) {
  const std::string words = radiometry::words_of(header);
  return words.starts_with(" u ") || words.starts_with(" urel ");
}

bool names_photons(std::string_view header) {
  const std::string text = plainly(header);
  return mentions(text, {"photons", "photon flux", "photon irradiance", "photon radiance", "photon spectrum",
                         "quanta", "ph s", "mol", "umol", "mmol", "ue m", "ue m2", "ppfd", "pfd", "spfd"});
}

bool names_watts(std::string_view text) {
  return mentions(plainly(text), {"w", "mw", "uw", "nw", "watt", "watts"});
}

std::optional<double> k_in(std::string_view text) {
  for (const Word& word : words_in(text)) {
    if (word.letters != "k") continue;
    const std::size_t from = std::min(text.find_first_not_of(" =:_", word.from + 1), text.size());
    std::string digits(text.substr(from, text.find_first_not_of("0123456789.,", from) - from));
    digits = lambert::replace_all(digits.substr(0, digits.find_last_not_of(".,") + 1), ",", ".");
    if (const auto k = lambert::to_number(digits); k && *k >= 1 && *k <= 4) return k;
  }
  return std::nullopt;
}

std::optional<double> coverage_in(std::string_view header) {
  if (const auto k = k_in(lambert::lower(header))) return k;
  const std::string text = lambert::replace_all(std::string(header), "σ", " sigma ");
  for (const int k : {3, 2}) {
    if (mentions(text, {fmt::format("{} sigma", k), fmt::format("{}sigma", k)})) return k;
  }
  if (mentions(text, {"expanded", "erweiterte", "95", "u95"})) return 2;
  if (mentions(text, {"standard", "sd", "stdev", "stddev", "std dev", "sigma", "1sigma"})) return 1;
  if (!is_headed_by_letter(header)) return std::nullopt;
  return lambert::trim(header).starts_with('U') ? 2 : 1;
}

std::optional<double> fraction_in(std::string_view header) {
  // The per cent of "95 %" is a level of confidence.
  const std::string words = replaced(radiometry::words_of(header), {{" 95 pct ", " "}, {" 68 pct ", " "}});
  std::optional<double> fraction;
  if (mentions(words, {"rel", "urel", "relative", "fraction"})) fraction = 1;
  if (mentions(words, {"ppm"})) fraction = 1e-6;
  if (mentions(words, {"pct", "percent", "per cent"})) fraction = 0.01;
  if (lambert::contains(header, "‰")) fraction = 1e-3;
  const std::string text = lambert::lower(plainly(header));
  const auto decade = decade_in(text);
  if (!decade) return fraction;
  // No relative uncertainty is in thousands, so 10^3 says what the values were multiplied by.
  if (fraction) return *fraction * std::min(decade->factor, 1 / decade->factor);
  if (responsivity_unit_in(header).empty() && std::isnan(irradiance_unit_in(header)))
    throw lambert::bad_input("say whether it is 'relative', or give its unit");
  return std::nullopt;
}

std::string responsivity_unit_in(std::string_view header) { return responsivity_unit_of(header).name; }

double responsivity_factor_in(std::string_view header) {
  const FoundUnit unit = responsivity_unit_of(header);
  return unit.name.empty() ? 1 : factor_around(lambert::lower(unit.text), unit.from, unit.to);
}

double irradiance_unit_in(std::string_view text) {
  static const std::map<std::string, double> watts{{"w", 1}, {"mw", 1e-3}, {"uw", 1e-6}, {"nw", 1e-9}},
      metres{{"m", 1}, {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6}, {"nm", 1e-9}, {"a", 1e-10}};
  const std::string plain = replaced(lambert::lower(plainly(text)), {{"micron", "um"},
                                                                     {"micro ", "u"},
                                                                     {"micro", "u"},
                                                                     {"milli", "m"},
                                                                     {"nano", "n"},
                                                                     {"centi", "c"},
                                                                     {"watts", "w"},
                                                                     {"watt", "w"},
                                                                     {"metre", "m"},
                                                                     {"meter", "m"},
                                                                     {"angstrom", "a"}});
  const std::vector<Word> words = unit_words_in(plain);
  for (auto first = words.begin(); first != words.end(); ++first) {
    if (!watts.contains(first->letters)) continue;
    double unit = watts.at(first->letters) * 1e-9;
    int lengths = 0;
    auto next = first + 1;
    for (; next != words.end() && lengths < 3 && metres.contains(next->letters); ++next) {
      unit /= std::pow(metres.at(next->letters), next->power);
      lengths += next->power;
    }
    if (next != words.end() && next->letters == "sr" && (lengths > 0 || next + 1 != words.end()))
      throw lambert::bad_input("its unit is one of radiance or of intensity");
    if (lengths != 3) continue;
    const unsigned char before = first->from > 0 ? static_cast<unsigned char>(plain[first->from - 1]) : ' ';
    if (first->letters == "w" && (before == '?' || before > 127))
      throw lambert::bad_input("the sign before the W of its unit, probably a µ, has been damaged");
    return unit * factor_around(plain, first->from, (next - 1)->to);
  }
  return lambert::kNaN;
}

}  // namespace characterisation
