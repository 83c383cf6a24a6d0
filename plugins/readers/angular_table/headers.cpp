#include "headers.hpp"

#include <array>

#include "radiometry/columns.hpp"

using radiometry::mentions;
using radiometry::words_of;

namespace {

bool names_signal(std::string_view header) {
  return mentions(header, {"response", "signal", "reading", "counts", "irradiance", "arf"});
}

bool names_condition(std::string_view header) {
  return mentions(header,
                  {"temperature", "temp",       "temperatur", "deg c",        "degc",         "deg f",
                   "humidity",    "rh",         "pressure",   "time",         "date",         "timestamp",
                   "elapsed",     "supply",     "battery",    "lamp current", "lamp voltage", "lamp power",
                   "lamp v",      "lamp a",     "distance",   "gain",         "samples",      "phase",
                   "altitude m",  "elevation m"}) &&
         !names_signal(header) && !mentions(header, {"error", "f b", "iam"});
}

bool names_removal(std::string_view header) {
  return mentions(header, {"corrected", "subtracted", "removed", "minus", "net"});
}

std::string without_word(std::string_view header, std::string_view word) {
  const std::size_t at = lambert::lower(header).rfind(word);
  if (at == std::string::npos) return std::string(header);
  return std::string(header).erase(at, word.size());
}

constexpr std::array<std::pair<std::string_view, double>, 4> kCompass{
    {{"east", 90}, {"north", 0}, {"south", 180}, {"west", 270}}};

}  // namespace

bool is_aside(std::string_view header) {
  return words_of(header).starts_with(" u ") || names_condition(header) ||
         mentions(header, {"sd",
                           "std",
                           "stdev",
                           "stddev",
                           "stderr",
                           "sem",
                           "standard deviation",
                           "standard error",
                           "variance",
                           "uncertainty",
                           "sigma",
                           "ideal",
                           "theoretical",
                           "theory",
                           "perfect",
                           "true cos",
                           "true cosine",
                           "expected",
                           "tolerance",
                           "limit"}) ||
         (mentions(header, {"min", "max", "minimum", "maximum"}) && !names_processed(header));
}

std::optional<Meaning> meaning_from_header(std::string_view header) {
  if (is_aside(header)) return std::nullopt;
  const bool per_cent = mentions(header, {"pct", "percent", "per cent"});
  const bool irradiance = mentions(header, {"w m", "w m2", "wm", "wm2"});
  if (mentions(header, {"error", "err", "coserror", "deviation", "directional"}) && irradiance)
    return "error_W_m2";
  if (mentions(header, {"error", "err", "coserror", "deviation"})) return per_cent ? "error_pct" : "error";
  if (mentions(header, {"correction", "coscor"})) return "correction";
  if (mentions(header, {"f b", "fb", "over cos", "over cosine", "iam", "modifier"}))
    return per_cent ? "f_b_pct" : "f_b";
  if (names_signal(header) ||
      mentions(header, {"voltage", "photocurrent", "v", "mv", "ua", "na", "lux", "lx"}))
    return "response";
  return std::nullopt;
}

// "U (V)" is a voltage.
bool names_uncertainty(std::string_view header) {
  const bool symbol = words_of(header).starts_with(" u ") &&
                      (header.starts_with('u') || is_of_f_b(header) || mentions(header, {"pct", "k"}));
  return (symbol || mentions(header, {"uncertainty", "unc"})) && !mentions(header, {"angle", "deg"});
}

bool is_of_f_b(std::string_view header) { return mentions(header, {"f b", "fb"}); }

std::optional<double> coverage_factor_in(std::string_view header) {
  const std::string text = lambert::replace_all(lambert::lower(header), " ", "");
  const std::size_t at = text.find("k=");
  const auto found = at == std::string::npos ? std::nullopt : number_in(text.substr(at));
  return found && found->number > 0 ? std::optional(found->number) : std::nullopt;
}

bool names_dark(std::string_view header) {
  return mentions(header, {"dark", "background", "offset", "lamp off", "shutter closed"}) &&
         !names_removal(header);
}

bool names_monitor(std::string_view header) {
  return mentions(header, {"monitor", "reference", "ref"}) && !names_processed(header);
}

bool names_processed(std::string_view header) {
  return names_removal(header) ||
         mentions(header, {"normalised", "normalized", "norm", "normiert", "relative", "rel"});
}

bool names_angle(std::string_view header) {
  return !mentions(header, {"azimuth", "polarizer", "polariser"}) && !is_aside(header) &&
         !mentions(header, {"cos", "sin"}) &&
         (names_elevation(header) ||
          mentions(header, {"angle", "angles", "zenith", "theta", "sza", "incidence", "aoi", "deg", "degree",
                            "degrees", "rad", "gon", "winkel"}));
}

bool names_elevation(std::string_view header) {
  return mentions(header, {"elevation", "elev", "altitude", "sun height", "solar height"});
}

bool names_azimuth(std::string_view header) {
  return mentions(header, {"azimuth", "azimut", "azi", "az", "phi"}) || lambert::contains(header, "φ");
}

bool names_wavelength(std::string_view header) {
  return mentions(header, {"wavelength", "wavelengths", "wl", "wvl", "lambda"}) || words_of(header) == " nm ";
}

bool names_channel(std::string_view header) {
  return mentions(header, {"channel", "sensor", "serial", "head", "detector", "filter", "band", "pixel", "px",
                           "device", "instrument", "module", "plane"});
}

std::optional<Labelled> number_in(std::string_view header) {
  const std::string text = lambert::replace_all(std::string(header), "\u2212", "-");
  if (const auto whole = lambert::to_number(text)) return Labelled{*whole + 0.0, ""};
  const std::size_t first = text.find_first_of("0123456789");
  if (first == std::string::npos) return std::nullopt;
  const std::size_t end = text.find_last_of("0123456789", text.find_first_not_of("0123456789.,", first)) + 1;
  const auto size = lambert::to_number(lambert::replace_all(text.substr(first, end - first), ",", "."));
  if (!size) return std::nullopt;
  std::string before(lambert::trim(text.substr(0, first)));
  for (const std::string_view sign : {"-", "+", "neg", "minus", "pos", "plus"}) {
    const std::string start = lambert::lower(before.substr(0, before.find_last_not_of('_') + 1));
    if (!start.ends_with(sign)) continue;
    const bool negative = sign == "-" || sign == "neg" || sign == "minus";
    return Labelled{negative ? 0 - *size : *size,
                    before.substr(0, start.size() - sign.size()) + " " + text.substr(end)};
  }
  return Labelled{*size, before + " " + text.substr(end)};
}

std::optional<Labelled> azimuth_in(std::string_view header) {
  for (const auto& [word, azimuth_deg] : kCompass) {
    if (!mentions(header, {word})) continue;
    std::string rest(header);
    for (const auto& point : kCompass) {
      if (mentions(header, {point.first})) rest = without_word(rest, point.first);
    }
    return Labelled{azimuth_deg, rest};
  }
  for (const auto& [scan, azimuth_deg] : {std::pair("sn", 0.0), {"ns", 0.0}, {"we", 90.0}, {"ew", 90.0}}) {
    if (words_of(header) == std::string(" ") + scan + " ") return Labelled{azimuth_deg, ""};
  }
  const std::string text = lambert::lower(header);
  for (const std::string_view word : {"azimuth", "azi", "az", "phi", "φ"}) {
    const std::size_t at = text.find(word);
    if (at == std::string::npos || (at > 0 && text[at - 1] >= 'a' && text[at - 1] <= 'z')) continue;
    const std::size_t digit = text.find_first_not_of(" _=:-(", at + word.size());
    if (digit == std::string::npos || text[digit] < '0' || text[digit] > '9') continue;
    if (const auto found = number_in(header.substr(at + word.size())))
      return Labelled{found->number, std::string(header.substr(0, at)) + found->rest};
  }
  return std::nullopt;
}

std::optional<double> compass_point_deg(std::string_view cell) {
  const std::string text = lambert::lower(cell);
  for (const auto& [word, azimuth_deg] : kCompass) {
    if (text == word || text == word.substr(0, 1)) return azimuth_deg;
  }
  return std::nullopt;
}

double wavelength_in(std::string_view header) {
  const std::string text = lambert::lower(header);
  for (std::size_t at = text.find("nm"); at != std::string::npos; at = text.find("nm", at + 1)) {
    std::string before = text.substr(0, at);
    before.erase(before.find_last_not_of(" _([") + 1);
    const std::string digits = before.substr(before.find_last_not_of("0123456789.,") + 1);
    if (const auto nm = lambert::to_number(lambert::replace_all(digits, ",", "."))) return *nm;
  }
  return lambert::kNaN;
}
