#include "meaning.hpp"

#include "radiometry/maths.hpp"

using namespace radiometry;

bool is_aside(std::string_view header) {
  return words_of(header).starts_with(" u ") ||
         mentions(header, {"sd", "std", "stdev", "stddev", "standard deviation", "standard error",
                           "uncertainty", "sigma", "ideal"});
}

std::optional<Meaning> meaning_from_header(std::string_view header) {
  const bool per_cent = mentions(header, {"pct", "percent", "per cent"});
  if (is_aside(header)) return std::nullopt;
  const bool irradiance = mentions(header, {"w m", "w m2", "wm", "wm2"});
  if (mentions(header, {"error", "err", "coserror", "deviation", "directional"}) && irradiance)
    return "error_W_m2";
  if (mentions(header, {"error", "err", "coserror", "deviation"})) return per_cent ? "error_pct" : "error";
  if (mentions(header, {"correction", "coscor"})) return "correction";
  if (mentions(header, {"f b", "fb", "over cos", "over cosine", "iam"})) return per_cent ? "f_b_pct" : "f_b";
  if (mentions(header, {"response", "signal", "reading", "voltage", "counts", "irradiance", "v", "mv", "ua",
                        "na", "arf"}))
    return "response";
  return std::nullopt;
}

std::optional<Meaning> meaning_from_values(const Curve& curve) {
  const int side = curve.x.back() >= -curve.x.front() ? 1 : -1;
  const double reach_deg = side > 0 ? curve.x.back() : -curve.x.front();
  const auto at = [&](double zenith_deg) { return interpolate(curve.x, curve.y, side * zenith_deg); };
  if (reach_deg < 55) return std::nullopt;

  // An error is nil at the normal. It is in per cent if, as a fraction, it would be impossible.
  const double normal = at(0), largest = std::max(std::ranges::max(curve.y), -std::ranges::min(curve.y));
  if (std::abs(normal) < 0.05 * largest) {
    const bool impossible =
        std::ranges::min(curve.y) < -1 || std::abs(at(55)) > 1 || std::abs(at(std::min(70.0, reach_deg))) > 2;
    return impossible && std::abs(normal) < 1 ? std::optional<Meaning>("error_pct") : std::nullopt;
  }

  // The f_b of real heads stays within these bounds, so at most one reading of the values can.
  const double middle_deg = std::min(60.0, reach_deg), far_deg = std::min(80.0, reach_deg);
  const auto plausible = [&](double middle, double far) {
    return middle > 0.65 && middle < 1.4 && far > 0.25 && far < 2.2;
  };
  const bool as_response =
      plausible(at(middle_deg) / normal / cos_deg(middle_deg), at(far_deg) / normal / cos_deg(far_deg));
  const bool in_per_cent = std::abs(normal / 100 - 1) < 0.1;
  const bool as_f_b =
      (in_per_cent || std::abs(normal - 1) < 0.1) && plausible(at(middle_deg) / normal, at(far_deg) / normal);
  if (as_response == as_f_b) return std::nullopt;
  return as_response ? "response" : (in_per_cent ? "f_b_pct" : "f_b");
}

std::string meaning_in_words(const Meaning& meaning) {
  if (meaning == "response") return "the response, ideally proportional to the cosine";
  if (meaning.starts_with("f_b"))
    return meaning == "f_b" ? "f_b, the response over the cosine" : "f_b in per cent";
  if (meaning == "correction") return "the factor that corrects a reading, 1 / f_b";
  if (meaning == "error_W_m2") return "the directional error in a beam of 1000 W/m²";
  return meaning == "error" ? "the cosine error as a fraction" : "the cosine error in per cent";
}

double as_f_b(const Meaning& meaning, double value, double angle_deg) {
  if (meaning == "correction") return 1 / value;
  if (meaning == "error_W_m2") return 1 + value / (1000 * cos_deg(angle_deg));
  return (meaning.starts_with("error") ? 1 : 0) + value / (meaning.ends_with("pct") ? 100 : 1);
}
