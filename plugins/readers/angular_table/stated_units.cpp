#include "stated_units.hpp"

#include <map>

#include "radiometry/columns.hpp"
#include "radiometry/maths.hpp"

using radiometry::mentions;

namespace {

std::string with_plain_micro(std::string_view header) {
  return lambert::replace_all(lambert::replace_all(std::string(header), "\u00B5", "u"), "\u03BC", "u");
}

struct SignalUnit {
  std::string base;
  double size;
};

// Headers are often all in capitals, and no radiometer gives megavolts, so case counts for nothing.
std::optional<SignalUnit> signal_unit(std::string text) {
  static const std::map<std::string, SignalUnit, std::less<>> kBases{
      {"v", {"V", 1}},          {"volt", {"V", 1}},        {"volts", {"V", 1}},   {"vdc", {"V", 1}},
      {"a", {"A", 1}},          {"amp", {"A", 1}},         {"amps", {"A", 1}},    {"w", {"W", 1}},
      {"lx", {"lx", 1}},        {"lux", {"lx", 1}},        {"w/m2", {"W/m2", 1}}, {"wm-2", {"W/m2", 1}},
      {"w/cm2", {"W/m2", 1e4}}, {"counts", {"counts", 1}}, {"dn", {"counts", 1}}, {"counts/s", {"cps", 1}},
      {"cps", {"cps", 1}},      {"hz", {"cps", 1}},        {"%", {"%", 1}}};
  text = lambert::replace_all(lambert::lower(with_plain_micro(text)), "²", "2");
  std::erase_if(text, [](char c) { return c == ' ' || c == '^'; });
  for (const auto& [prefix, size] :
       std::initializer_list<std::pair<std::string_view, double>>{{"", 1},
                                                                  {"k", 1e3},
                                                                  {"m", 1e-3},
                                                                  {"milli", 1e-3},
                                                                  {"u", 1e-6},
                                                                  {"micro", 1e-6},
                                                                  {"n", 1e-9},
                                                                  {"nano", 1e-9},
                                                                  {"p", 1e-12},
                                                                  {"f", 1e-15}}) {
    const auto base = text.starts_with(prefix) ? kBases.find(text.substr(prefix.size())) : kBases.end();
    if (base != kBases.end()) return SignalUnit{base->second.base, base->second.size * size};
  }
  return std::nullopt;
}

// As in "Dark (nA)", "Dark (nA, mean)", "dark_nA" or "Dark / nA". The A of "Sensor A" is none.
std::optional<SignalUnit> unit_in(const std::string& header) {
  const std::string inside = bracketed(header);
  for (const std::string_view part : lambert::split(inside, ',')) {
    if (auto unit = signal_unit(std::string(part))) return unit;
  }
  for (std::size_t at = header.find_first_of(" _/"); at != std::string::npos;
       at = header.find_first_of(" _/", at + 1)) {
    const std::string end = header.substr(at + 1);
    const bool label =
        end == "A" && header[at] == ' ' && !header.ends_with("/ A") && !header.ends_with(" in A");
    if (auto unit = label ? std::nullopt : signal_unit(end)) return unit;
  }
  return std::nullopt;
}

}  // namespace

std::string bracketed(std::string_view header) {
  const std::size_t open = header.find_last_of("([");
  if (open == std::string_view::npos) return "";
  const std::string_view rest = header.substr(open + 1);
  return std::string(lambert::trim(rest.substr(0, rest.find_first_of(")]"))));
}

std::optional<double> degrees_per_unit(std::string_view header, const std::string& remedy,
                                       const Context& context) {
  constexpr double kRadian_deg = 1 / radiometry::kRadiansPerDegree;
  const std::string text = with_plain_micro(header), inside = bracketed(text);
  if (mentions(text, {"rad", "radian", "radians"})) return kRadian_deg;
  if (mentions(text, {"mrad", "milliradian", "milliradians"})) return kRadian_deg / 1e3;
  if (mentions(text, {"urad", "microradian", "microradians"})) return kRadian_deg / 1e6;
  if (mentions(text, {"gon", "gons", "grads", "gradian", "gradians", "neugrad"})) return 0.9;
  if (mentions(text, {"mgon"})) return 0.9e-3;
  if (mentions(text, {"mdeg", "millidegree", "millidegrees"})) return 1e-3;
  if (mentions(text, {"arcmin", "arc min", "arcminutes", "arc minutes"}) || inside == "'" || inside == "′")
    return 1.0 / 60;
  if (mentions(text, {"arcsec", "arc sec", "arcseconds", "arc seconds"}) || inside == "″") return 1.0 / 3600;
  if (mentions(inside, {"turn", "turns", "rev", "revs", "revolutions"})) return 360;
  // In German a Grad is a degree, and in English a gon.
  const bool german = mentions(text, {"grad"}) &&
                      (lambert::contains(text, "Grad") || lambert::contains(lambert::lower(text), "winkel"));
  if (german || mentions(text, {"deg", "degree", "degrees", "degr", "grados", "gradi", "graus", "graden"}))
    return 1;
  if (mentions(text, {"grad", "steps", "microsteps", "usteps", "ticks", "pulses", "mil", "mils"}) ||
      mentions(inside, {"step", "counts", "cts", "dms", "min", "sec", "h", "mm", "v", "mv", "pct"}))
    throw context.doubt(
        fmt::format("the unit of '{}' cannot be turned into degrees", lambert::printable(header)), remedy);
  return std::nullopt;
}

double in_degrees(double angle, double degrees_per_unit) {
  return degrees_per_unit == 1 ? angle : std::round(angle * degrees_per_unit * 1e9) / 1e9;
}

void require_linear(const lambert::Column& column, const Context& context) {
  if (!mentions(column.name, {"db", "dbm", "dbv", "dbw"})) return;
  throw lambert::bad_input(
      fmt::format("{}: '{}' is in decibels; convert it to a linear unit", context.file, column.name));
}

double factor_to_unit_of(const lambert::Column& values, const lambert::Column& companion,
                         const Context& context) {
  require_linear(values, context);
  require_linear(companion, context);
  const std::optional<SignalUnit> to = unit_in(values.name), from = unit_in(companion.name);
  if (to && from && to->base == from->base) return from->size / to->size;
  const std::string ours = bracketed(values.name), theirs = bracketed(companion.name);
  if (to && from) {
    throw lambert::bad_input(
        fmt::format("{}: the unit of '{}' cannot be converted to that of '{}'; give both in one",
                    context.file, companion.name, values.name));
  }
  if (from || (!theirs.empty() && theirs != ours))
    context.output.warn(
        fmt::format("'{}' is assumed to be in the unit of '{}'", companion.name, values.name));
  return 1;
}
