#include "meaning.hpp"

#include <map>

#include "radiometry/maths.hpp"

using namespace radiometry;

namespace {

// The half of a curve that reaches farther, against the zenith angle.
class LongerSide {
 public:
  explicit LongerSide(const Curve& curve)
      : curve_(curve), sign_(curve.x.back() >= -curve.x.front() ? 1 : -1) {}

  double reach_deg() const { return sign_ > 0 ? curve_.x.back() : -curve_.x.front(); }
  double operator()(double zenith_deg) const { return interpolate(curve_.x, curve_.y, sign_ * zenith_deg); }

 private:
  const Curve& curve_;
  int sign_;
};

std::string meaning_in_words(const Meaning& meaning) {
  if (meaning == "response") return "the response, ideally proportional to the cosine";
  if (meaning.starts_with("f_b"))
    return meaning == "f_b" ? "f_b, the response over the cosine" : "f_b in per cent";
  if (meaning == "correction") return "the factor that corrects a reading, 1 / f_b";
  if (meaning == "error_W_m2") return "the directional error in a beam of 1000 W/m²";
  return meaning == "error" ? "the cosine error as a fraction" : "the cosine error in per cent";
}

// The curve of middling height, which is neither a dead channel nor the noisiest.
const Curve& typical_of(std::span<const Curve> curves) {
  std::vector<std::pair<double, const Curve*>> heights;
  for (const Curve& curve : curves)
    heights.emplace_back(std::max(std::ranges::max(curve.y), -std::ranges::min(curve.y)), &curve);
  std::ranges::stable_sort(heights, {}, &std::pair<double, const Curve*>::first);
  return *heights[heights.size() / 2].second;
}

// Whether the values make sense only if their angles are counted from the other end.
bool peaks_at_grazing(const Curve& curve) {
  constexpr double kLowestElevation_deg = -20;
  if (curve.x.front() < kLowestElevation_deg) return false;
  Curve mirrored = curve;
  for (double& x : mirrored.x) x = 90 - x;
  std::ranges::reverse(mirrored.x);
  std::ranges::reverse(mirrored.y);
  const Meaning then = meaning_from_values(mirrored).value_or("error");
  return !then.starts_with("error") && (then == "response" || !meaning_from_values(curve)) &&
         std::abs(interpolate(curve.x, curve.y, 90.0)) > std::abs(interpolate(curve.x, curve.y, 0.0));
}

// Whether the cosine error vanishes at 90 deg, and not at the normal.
bool is_perfect_at_grazing(const Curve& curve, const Meaning& meaning) {
  if (meaning == "response" || meaning == "error_W_m2" || curve.x.back() < 80) return false;
  const auto error = [&](double angle_deg) {
    return std::abs(as_f_b(meaning, interpolate(curve.x, curve.y, angle_deg), angle_deg) - 1);
  };
  return error(0) > 0.01 && error(90) < 0.05 * error(0);
}

struct Reasoned {
  Meaning meaning;
  const char* why;
};

Reasoned reason(const std::string& what, const std::optional<Meaning>& named,
                const std::optional<Meaning>& seen, const Context& context) {
  if (context.settings.has("quantity")) return {context.settings.text("quantity"), "as set"};
  if (named == "correction")
    throw context.doubt(what + " could multiply a reading or divide it", "quantity=correction (or f_b)");
  if (named == "error_W_m2" && seen.value_or("error").starts_with("error"))
    return {*named, "as the header says"};
  if (named == "error" && seen != "error_pct")
    throw context.doubt(what + " could be an error in per cent or as a fraction",
                        "quantity=error_pct (or error)");
  if (named && seen && named->substr(0, 3) != seen->substr(0, 3)) {
    throw context.doubt(fmt::format("the header calls {} {}, but its values look like {}", what,
                                    meaning_in_words(*named), meaning_in_words(*seen)),
                        fmt::format("quantity={} (or {})", *seen, *named));
  }
  if (named) return {seen.value_or(*named), "as the header says"};
  if (!seen) {
    throw context.doubt("neither its header nor its values show what " + what + " holds",
                        "quantity=response (or f_b, f_b_pct, error_pct, error, error_W_m2, correction)");
  }
  context.output.warn(
      fmt::format("the file does not say what is in {}; from the values it is assumed to be {} "
                  "(input.quantity overrides this)",
                  what, meaning_in_words(*seen)));
  return {*seen, "as inferred from the values"};
}

}  // namespace

std::optional<Meaning> meaning_from_values(const Curve& curve) {
  const LongerSide at(curve);
  const double reach_deg = at.reach_deg();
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

std::optional<Meaning> common_meaning(std::span<const Curve> curves) {
  std::map<Meaning, std::size_t> votes;
  std::size_t cast = 0;
  for (const Curve& curve : curves) {
    if (const auto seen = meaning_from_values(curve)) ++votes[*seen], ++cast;
  }
  for (const auto& [meaning, count] : votes) {
    if (20 * count >= 19 * cast && 2 * count > curves.size()) return meaning;
  }
  return std::nullopt;
}

std::optional<double> level_at_grazing(const Curve& curve) {
  const LongerSide at(curve);
  if (at.reach_deg() < 55 || at(0) == 0) return std::nullopt;
  const double far_deg = std::min(85.0, at.reach_deg()), near_deg = far_deg - 10;
  const double ratio = cos_deg(far_deg) / cos_deg(near_deg);
  const double level = (at(far_deg) - ratio * at(near_deg)) / (1 - ratio) / at(0);
  // From farther off, a real head's cosine error looks more like an offset.
  return level > (far_deg >= 80 ? 0.1 : 0.3) ? std::optional(level) : std::nullopt;
}

Meaning decide_meaning(const std::string& what, const std::optional<Meaning>& named,
                       std::span<const Curve> curves, const Context& context) {
  const lambert::Settings& settings = context.settings;
  const Curve& typical = typical_of(curves);
  const auto require_origin = [&](const char* symptom) {
    if (settings.has("angle_from")) return;
    throw context.doubt(fmt::format("{} near 90 deg, so the angles may be elevations", symptom),
                        "angle_from=horizon (or normal)");
  };
  const Meaning stated = settings.has("quantity") ? settings.text("quantity") : named.value_or("");
  // An error, too, is largest at the far end, but it is mostly negative.
  const bool may_be_error = stated.empty() ? typical.y.back() < 0 : stated.starts_with("error");
  if (!may_be_error && peaks_at_grazing(typical)) require_origin("the values peak");
  if (stated == "error_pct" && is_perfect_at_grazing(typical, stated))
    require_origin("the cosine error vanishes");
  const auto [meaning, why] = reason(what, named, common_meaning(curves), context);
  if (is_perfect_at_grazing(typical, meaning)) require_origin("the cosine error vanishes");
  context.output.method(fmt::format("The values of {} are {}, {}.", what, meaning_in_words(meaning), why));

  const auto level = settings.has("offset") ? std::nullopt : level_at_grazing(typical);
  if (level && meaning == "response") {
    context.output.warn(fmt::format(
        "{} would still be at {:.0f} % of the normal's value at 90 deg, where a flat receiver gets no light: "
        "unless this is a dome, give the reading in the dark as input.offset",
        what, 100 * *level));
  }
  return meaning;
}

double as_f_b(const Meaning& meaning, double value, double angle_deg) {
  if (meaning == "correction") return 1 / value;
  if (meaning == "error_W_m2") return 1 + value / (1000 * cos_deg(angle_deg));
  return (meaning.starts_with("error") ? 1 : 0) + value / (meaning.ends_with("pct") ? 100 : 1);
}
