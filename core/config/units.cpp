#include "config/units.hpp"

#include <fmt/format.h>
#include <udunits2.h>

#include <array>
#include <memory>

#include <lambert/error.hpp>

#include "text/words.hpp"

namespace lambert::core {
namespace {

using Unit = std::unique_ptr<ut_unit, void (*)(ut_unit*)>;

// Loading the database takes longer than a short run, so it waits until a conversion needs it.
ut_system* unit_system() {
  static ut_system* const system = [] {
    ut_set_error_message_handler(ut_ignore);
    ut_system* loaded = ut_read_xml(nullptr);
    if (loaded == nullptr)
      throw std::runtime_error("cannot read the UDUNITS-2 database; install libudunits2-data");
    for (const auto& [alias, name] : {std::pair("deg", "degree"), {"º", "degree"}, {"sec", "second"}}) {
      const Unit unit(ut_get_unit_by_name(loaded, name), ut_free);
      ut_map_symbol_to_unit(alias, UT_UTF8, unit.get());
    }
    return loaded;
  }();
  return system;
}

Unit parse_unit(const std::string& text) {
  return {ut_parse(unit_system(), replace_all(text, "\u03BC", "\u00B5").c_str(), UT_UTF8), ut_free};
}

// UDUNITS alone would turn per cent into degrees, and hertz into seconds.
bool same_kind(ut_unit* a, ut_unit* b) {
  const Unit ratio(ut_divide(a, b), ut_free);
  if (!ratio || ut_is_dimensionless(ratio.get()) == 0) return false;
  std::array<char, 256> definition{};
  ut_format(ratio.get(), definition.data(), definition.size() - 1, UT_ASCII | UT_DEFINITION);
  return !contains(definition.data(), "rad");
}

// Enough of the SI prefixes to spare the usual file the database.
std::optional<double> simple_conversion(double value, const std::string& from, const std::string& to) {
  if (from == to) return value;
  if (to == "s" && from == "min") return value * 60;
  if ((to == "s" || to == "V" || to == "A" || to == "m") && from == "m" + to) return value / 1000;
  return std::nullopt;
}

}  // namespace

double parse_quantity(std::string_view text, const std::string& unit) {
  const std::string typed = replace_all(replace_all(std::string(trim(text)), "\u00A0", " "), "\u202F", " ");
  std::string_view rest = typed;
  auto value = take_number(rest);
  if (value && rest.starts_with('/')) {
    rest.remove_prefix(1);
    const auto divisor = take_number(rest);
    value = divisor && *divisor != 0 ? std::optional(*value / *divisor) : std::nullopt;
  }
  const std::string given(trim(rest));
  if (value && rest.starts_with(',')) {
    throw bad_input(fmt::format("'{:.60}' has a comma; write a decimal point, and no thousands mark", typed));
  }
  if (!value || given.find_first_of("0123456789.,+-/*") == 0 || given.size() > 40) {
    throw bad_input(fmt::format("'{:.60}' is not a number with a unit, such as '5 {}'", typed, unit));
  }
  if (given.empty() && (unit.empty() || unit == "1")) return *value;
  if (given.empty()) throw bad_input(fmt::format("'{0}' needs a unit: write '{0} {1}'", typed, unit));
  if (const auto converted = simple_conversion(*value, given, unit)) return *converted;

  const Unit from = parse_unit(given), to = parse_unit(unit);
  if (!from) throw bad_input(fmt::format("unknown unit '{}' (expected one like {})", given, unit));
  const std::unique_ptr<cv_converter, void (*)(cv_converter*)> converter(
      to && same_kind(from.get(), to.get()) ? ut_get_converter(from.get(), to.get()) : nullptr, cv_free);
  if (!converter)
    throw bad_input(fmt::format("wrong unit in '{}': {} cannot be converted to {}", typed, given, unit));
  // Conversion by way of base units leaves rounding in the last digit, which would push 5400 arcmin past 90
  // deg.
  const auto converted = parse_number(fmt::format("{:.15g}", cv_convert_double(converter.get(), *value)));
  if (!converted) throw bad_input(fmt::format("'{}' is too large", typed));
  return *converted;
}

double parse_interval(std::string_view text, const std::string& unit) {
  const double value = parse_quantity(text, unit);
  std::string_view given = trim(text);
  take_number(given);
  if (given.starts_with('/')) take_number(given = given.substr(1));
  return value - parse_quantity(fmt::format("0 {}", given), unit);
}

}  // namespace lambert::core
