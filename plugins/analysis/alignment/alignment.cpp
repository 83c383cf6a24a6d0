#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/plots.hpp"

using namespace radiometry;

namespace {

constexpr int kFirst_deg = 10, kLast_deg = 75, kStep_deg = 5;

// The scan as it would be if normal incidence lay at `offset_deg`.
Scan shifted(const Scan& scan, double offset_deg) {
  Scan result{scan.azimuth_deg, scan.polarizer_deg, {}};
  std::vector<double> angles;
  std::vector<Uncertain> values;
  for (const Node& node : scan.nodes) {
    const double angle_deg = node.angle_deg - offset_deg;
    const bool defined = std::abs(angle_deg) <= kLastDefined_deg && !std::isnan(node.f_b.value);
    result.nodes.push_back(
        {angle_deg, node.response,
         defined ? node.f_b * (cos_deg(node.angle_deg) / cos_deg(angle_deg)) : lambert::kNaN});
    if (defined) angles.push_back(angle_deg), values.push_back(result.nodes.back().f_b);
  }
  if (angles.empty()) return result;
  const Uncertain normal = interpolate(angles, values, 0.0);
  for (Node& node : result.nodes)
    node = {node.angle_deg, node.response / normal.value,
            std::isnan(node.f_b.value) ? node.f_b : node.f_b / normal};
  return result;
}

// A curve that is centred on d gives R(z) - R(-z) = -2 d R'(z). This is the least-squares d. Its uncertainty
// includes the misfit, which is large for a head that is lopsided in some other way.
std::optional<Uncertain> asymmetry_deg(const Scan& scan) {
  const HalfPlane plus = half_of(scan, 1), minus = half_of(scan, -1);
  const auto even = [&](double z) { return (plus.at(z).value + minus.at(z).value) / 2 * cos_deg(z); };
  std::vector<Uncertain> differences;
  std::vector<double> slopes;
  double norm = 0;
  for (int z = kFirst_deg; z <= std::min({double{kLast_deg}, plus.reach_deg(), minus.reach_deg()});
       z += kStep_deg) {
    differences.push_back((plus.at(z) - minus.at(z)) * cos_deg(z));
    slopes.push_back((even(z - 2.0) - even(z + 2.0)) / 2);
    norm += slopes.back() * slopes.back();
  }
  if (slopes.size() < 4 || norm == 0) return std::nullopt;
  Uncertain offset = weighted_sum(differences, slopes) / norm;
  double misfit = 0;
  for (std::size_t i = 0; i < slopes.size(); ++i)
    misfit += std::pow(differences[i].value - offset.value * slopes[i], 2);
  offset.drop(Source::angle_zero);  // these two are what is being measured
  offset.drop(Source::levelling);
  return offset.with(Source::fit, 0, std::sqrt(misfit / static_cast<double>(slopes.size() - 1) / norm));
}

std::optional<Uncertain> offset_of(const Scan& scan) {
  Uncertain offset;
  for (int round = 0; round < 6; ++round) {
    const auto rest = asymmetry_deg(shifted(scan, offset.value));
    if (!rest) return std::nullopt;
    offset = *rest + offset.value;
  }
  return offset;
}

class Alignment final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Zero offset, from the asymmetry of the curve");
    d.version("0.2.0");
    d.gives("response");
    d.stage("from", "response", "The angular response");
    d.quantity("tolerance", "deg", "Offset beyond which to warn").otherwise(0.15).at_least(0);
    d.boolean("correct", "Take the offset out of the response that this stage gives").otherwise("no");
  }
  explicit Alignment(const lambert::Settings& s)
      : from_(s.text("from")), tolerance_deg_(s.number("tolerance")), correct_(s.boolean("correct")) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    Response response = Response::from(inputs.stage(from_));
    lambert::Table table{"offsets"};
    auto &azimuths = table.add_numbers("azimuth_deg"), &values = table.add_numbers("offset_deg"),
         &u = table.add_numbers("u_offset_deg");
    std::vector<Uncertain> offsets;
    lambert::Plot plot{"Asymmetry: the difference between the two sides", "Angle of incidence (deg)",
                       "f_b(+θ) − f_b(−θ), in per cent"};
    for (const Scan& scan : response.channels[response.headline].scans) {
      const auto offset = offset_of(scan);
      if (!offset) continue;
      offsets.push_back(*offset);
      azimuths.push_back(scan.azimuth_deg), values.push_back(offset->value), u.push_back(offset->u());
      plot.series.push_back(
          asymmetry_series(scan, fmt::format("Azimuth {:.4g}°, as measured", scan.azimuth_deg)));
      plot.series.push_back(asymmetry_series(
          shifted(scan, offset->value), fmt::format("Azimuth {:.4g}°, offset removed", scan.azimuth_deg)));
    }
    if (offsets.empty())
      throw lambert::no_data("it needs a plane measured on both sides of the normal, to 25 deg or more");

    const Uncertain largest =
        std::ranges::max(offsets, {}, [](const Uncertain& offset) { return std::abs(offset.value); });
    output.method(
        fmt::format("The offset is the recorded angle about which the response is most nearly symmetric, by "
                    "least squares from {} to {}°. "
                    "A head that is itself lopsided gives the same asymmetry. The response is {}.",
                    kFirst_deg, kLast_deg,
                    correct_ ? "corrected: each angle has the offset subtracted" : "passed on unchanged"));
    output.fact(to_fact("offset_deg", largest, "deg",
                        offsets.size() > 1 ? "Largest zero offset of a plane" : "Zero offset"));
    if (std::abs(largest.value) > tolerance_deg_) {
      output.warn(fmt::format(
          "the curve is centred on {:.2f} deg: the bench is misaligned, or the head is lopsided. {}",
          largest.value,
          correct_ ? "It has been corrected"
                   : "Turn the head by 180 deg to tell which; 'correct: yes' removes the offset"));
    }
    if (offsets.size() > 1) table.caption = "Offset of each plane";
    output.table(table);
    output.plot(plot);
    for (Channel& channel : response.channels) {
      for (Scan& scan : channel.scans) {
        const auto plane =
            static_cast<std::size_t>(std::ranges::find(azimuths, scan.azimuth_deg) - azimuths.begin());
        if (correct_ && plane < offsets.size())
          scan = corrected(scan, offsets[plane], static_cast<std::uint32_t>(plane));
      }
    }
    response.write(output);
    response.write_choice(output);
    if (correct_) plot_response(response, output);
  }

 private:
  static lambert::Series asymmetry_series(const Scan& scan, std::string label) {
    const HalfPlane plus = half_of(scan, 1), minus = half_of(scan, -1);
    lambert::Series series{std::move(label)};
    for (int z = 0; z <= std::min({80.0, plus.reach_deg(), minus.reach_deg()}); ++z) {
      series.x.push_back(z);
      series.y.push_back(100 * (plus.at(z).value - minus.at(z).value));
    }
    return series;
  }

  // The uncertainty of the bench's zero gives way to that of the offset.
  static Scan corrected(const Scan& scan, const Uncertain& offset_deg, std::uint32_t plane) {
    Scan result = shifted(scan, offset_deg.value);
    for (Node& node : result.nodes) {
      if (!node.f_b.known()) continue;
      node.f_b.drop(Source::angle_zero);
      node.f_b.drop(Source::levelling);
      node.f_b.with(Source::angle_zero, plane,
                    node.f_b.value * tan_deg(node.angle_deg) * kRadiansPerDegree * offset_deg.u());
    }
    return result;
  }

  std::string from_;
  double tolerance_deg_;
  bool correct_;
};

}  // namespace

LAMBERT_PLUGIN("alignment", Alignment)
