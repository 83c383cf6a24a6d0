#include "stations/units.hpp"

#include <array>
#include <span>

#include <lambert/strings.hpp>

namespace stations {
namespace {

struct Spelling {
  std::string_view text;
  double factor;
};

// A spelling that starts another comes after it.
constexpr std::array<Spelling, 13> kEnergies{{{"kwhr", 3.6e6},
                                              {"kwh", 3.6e6},
                                              {"whr", 3600},
                                              {"wh", 3600},
                                              {"ws", 1},
                                              {"mj", 1e6},
                                              {"kj", 1e3},
                                              {"joules", 1},
                                              {"joule", 1},
                                              {"j", 1},
                                              {"cal", 4.184},
                                              {"langleys", 41840},
                                              {"langley", 41840}}};
constexpr std::array<Spelling, 6> kPowers{
    {{"kw", 1e3}, {"mw", 1e-3}, {"uw", 1e-6}, {"watts", 1}, {"watt", 1}, {"w", 1}}};
constexpr double kSquareFoot_m2 = 0.3048 * 0.3048;
constexpr std::array<Spelling, 11> kAreas{{{"ft2", 1 / kSquareFoot_m2},
                                           {"sqft", 1 / kSquareFoot_m2},
                                           {"cm2", 1e4},
                                           {"sqcm", 1e4},
                                           {"cm", 1e4},
                                           {"meter2", 1},
                                           {"metre2", 1},
                                           {"m2", 1},
                                           {"sqm", 1},
                                           {"qm", 1},
                                           {"m", 1}}};
constexpr std::array<Spelling, 10> kDurations{{{"s", 1},
                                               {"s1", 1},
                                               {"min", 60},
                                               {"min1", 60},
                                               {"10min", 600},
                                               {"h", 3600},
                                               {"h1", 3600},
                                               {"hr", 3600},
                                               {"hour", 3600},
                                               {"day", 86400}}};
constexpr std::array<Spelling, 14> kVoltages{{{"v", 1e6},
                                              {"vdc", 1e6},
                                              {"volt", 1e6},
                                              {"volts", 1e6},
                                              {"mv", 1e3},
                                              {"mvolts", 1e3},
                                              {"millivolt", 1e3},
                                              {"millivolts", 1e3},
                                              {"uv", 1},
                                              {"microvolt", 1},
                                              {"microvolts", 1},
                                              {"vx103", 1e3},
                                              {"vx105", 10},
                                              {"vx106", 1}}};
constexpr std::array<std::string_view, 19> kOthers{"c",   "k",    "degc", "degf",   "deg", "degrees", "%",
                                                   "hpa", "mbar", "kpa",  "ms",     "ms1", "mm",      "lux",
                                                   "lx",  "klux", "ma",   "counts", "medh"};
constexpr double kUvIndex_W_m2 = 0.025;

// Only letters and digits tell one spelling from another: "W/m^2", "W m-2" and "W/m**2" are all "wm2".
std::string letters_of(std::string_view unit) {
  std::string text = lambert::lower(unit);
  for (const auto& [sign, plain] : {std::pair("\u00B5", "u"), {"\u03BC", "u"}, {"²", "2"}, {" per ", ""}})
    text = lambert::replace_all(std::move(text), sign, plain);
  std::erase_if(text, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '%'; });
  return text;
}

std::optional<double> take(std::string_view& text, std::span<const Spelling> spellings) {
  const auto found =
      std::ranges::find_if(spellings, [&](const Spelling& s) { return text.starts_with(s.text); });
  if (found == spellings.end()) return std::nullopt;
  text.remove_prefix(found->text.size());
  return found->factor;
}

std::optional<double> whole_of(std::string_view text, std::span<const Spelling> spellings) {
  const auto found = std::ranges::find(spellings, text, &Spelling::text);
  return found == spellings.end() ? std::nullopt : std::optional(found->factor);
}

// Loggers leave out the square metre, as in "GHI_kWh", but a lone letter could be anything.
Unit radiant_unit(std::string_view text) {
  const bool lone_letter = text.size() == 1, millijoules = text.starts_with("mjcm");
  const auto energy = take(text, kEnergies), amount = energy ? energy : take(text, kPowers);
  if (!amount || lone_letter) return {};
  const auto area = whole_of(text, kDurations) ? std::nullopt : take(text, kAreas);
  const double factor = (millijoules ? 1e-3 : *amount) * area.value_or(1);
  if (text.empty() && (area || *amount != 4.184)) return {energy ? Unit::sum : Unit::irradiance, factor};
  if (!energy) return area && (text == "nm" || text == "nm1") ? Unit{Unit::irradiance, factor} : Unit{};
  const auto duration_s = whole_of(text, kDurations);
  return duration_s ? Unit{Unit::irradiance, factor / *duration_s} : Unit{};
}

// "UV" is a band; only "uV" is the microvolt.
Unit unit_in_header(std::string_view text) {
  const bool band =
      letters_of(text) == "uv" && (lambert::contains(text, "UV") || lambert::contains(text, "uv"));
  return band ? Unit{} : parse_unit(text);
}

// The longest run of up to four words that is a unit.
Heading heading_from_words(const std::string& header) {
  std::string spaced = lambert::replace_all(header, "_", " ");
  const std::vector<std::string_view> words = lambert::split_words(spaced);
  for (std::size_t count = 4; count > 0; --count) {
    for (std::size_t first = 1; first + count <= words.size(); ++first) {
      const auto from = static_cast<std::size_t>(words[first].data() - spaced.data());
      const auto to = static_cast<std::size_t>(words[first + count - 1].end() - words[first].begin()) + from;
      const std::string run = spaced.substr(from, to - from);
      if (lambert::to_number(words[first])) continue;  // the 2 of "GHI_2_mV" counts sensors
      const Unit unit = unit_in_header(run);
      if (unit.kind != Unit::unstated && unit.kind != Unit::other)
        return {spaced.erase(from, to - from), unit};
    }
  }
  return {header, {}};
}

// Such as "BTU/h/ft2" or "W/in2", but not "CM21/CM22" or "w/o dome".
bool has_amount_per_area(const std::string& header) {
  std::string spaced = lambert::replace_all(lambert::replace_all(header, " per ", "/"), " / ", "/");
  std::ranges::replace_if(
      spaced, [](char c) { return c == '(' || c == '[' || c == '_'; }, ' ');
  return std::ranges::any_of(lambert::split_words(spaced), [](std::string_view word) {
    const std::size_t slash = word.find('/');
    const std::string above = letters_of(word.substr(0, slash));
    if (above.starts_with("btu")) return true;
    if (slash == std::string_view::npos) return false;
    const std::string below = letters_of(word.substr(slash));
    if (whole_of(above, kEnergies) || whole_of(above, kPowers))
      return lambert::contains(below, "2") || below.starts_with("sq");
    return below.ends_with("m2") || below.ends_with("ft2") || below.ends_with("in2") ||
           below.starts_with("m2");
  });
}

}  // namespace

Unit parse_unit(std::string_view text) {
  text = lambert::trim(text);
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
  const double times = digits.empty() ? 1 : lambert::to_number(digits).value_or(0);
  const std::string letters = letters_of(text.substr(digits.size()));
  if (!(times > 0)) return {};
  if (const auto microvolts = whole_of(letters, kVoltages)) return {Unit::voltage, times * *microvolts};
  if (letters == "uvi" || letters == "uvindex") return {Unit::irradiance, times * kUvIndex_W_m2};
  if (std::ranges::find(kOthers, letters) != kOthers.end() || letters.starts_with("umol"))
    return {digits.empty() ? Unit::other : Unit::unstated};
  const Unit unit = radiant_unit(letters);
  return {unit.kind, unit.kind == Unit::unstated ? 1 : times * unit.factor};
}

Heading parse_heading(const std::string& header) {
  for (std::size_t open = header.size(); open > 0;) {
    open = header.find_last_of("([", open - 1);
    if (open == std::string::npos) break;
    const std::size_t close = header.find_last_of(")]");
    for (const std::size_t end : {header.find_first_of(")]", open), close}) {  // brackets may nest
      if (end == std::string::npos || end < open) continue;
      const Unit unit = unit_in_header(std::string_view(header).substr(open + 1, end - open - 1));
      if (unit.kind != Unit::unstated) return {header.substr(0, open) + header.substr(end + 1), unit};
    }
  }
  Heading heading = heading_from_words(header);
  const std::string letters = letters_of(header);
  if (heading.unit.kind == Unit::irradiance && heading.unit.factor == kUvIndex_W_m2)
    return {header, heading.unit};
  if (heading.unit.kind == Unit::unstated && (letters == "uvi" || letters.starts_with("uvindex")))
    return {header, {Unit::irradiance, kUvIndex_W_m2}};
  if (heading.unit.kind == Unit::unstated && has_amount_per_area(header)) heading.unit.kind = Unit::unknown;
  return heading;
}

}  // namespace stations
