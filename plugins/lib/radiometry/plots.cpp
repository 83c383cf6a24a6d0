#include "radiometry/plots.hpp"

#include <fmt/format.h>

namespace radiometry {

void plot_response(const Response& response, const lambert::Output& output) {
  constexpr double kScaleBy_deg = 85;  // nearer the horizon, the error can dwarf the rest of the curve
  const std::vector<Scan>& scans = response.channels[response.headline].scans;
  lambert::Plot signal{"Measured and ideal response" + response.headline_note(), "Angle of incidence (deg)",
                       "Response, 1 at normal incidence"};
  lambert::Plot error{
      "Cosine error" + response.headline_note(), signal.x_label, "Cosine error (%)", {}, -0.5, 0.5};
  double first_deg = 0, last_deg = 0;
  for (const Scan& scan : scans) {
    const std::string label = scans.size() > 1
                                  ? fmt::format("Azimuth {:.4g}° (negative angles: {:.4g}°)",
                                                scan.azimuth_deg, wrapped_deg(scan.azimuth_deg + 180))
                                  : "Measured";
    lambert::Series &points =
                        signal.series.emplace_back(lambert::Series{.label = label, .style = LAMBERT_POINTS}),
                    &line = error.series.emplace_back(lambert::Series{label});
    for (const Node& node : scan.nodes) {
      points.x.push_back(node.angle_deg);
      points.y.push_back(node.response);
      line.x.push_back(node.angle_deg);
      line.y.push_back(100 * (node.f_b.value - 1));
      line.band.push_back(200 * node.f_b.u());
      first_deg = std::min(first_deg, node.angle_deg);
      last_deg = std::max(last_deg, node.angle_deg);
      if (std::abs(node.angle_deg) > kScaleBy_deg + kReachSlack_deg) continue;
      error.y_minimum = std::min(error.y_minimum, line.y.back());
      error.y_maximum = std::max(error.y_maximum, line.y.back());
    }
  }
  if (std::ranges::any_of(scans[0].nodes, [](const Node& node) { return node.f_b.known(); }))
    error.title += ", with its expanded uncertainty shaded";

  lambert::Series& ideal =
      signal.series.emplace_back(lambert::Series{.label = "Ideal cosine", .style = LAMBERT_GUIDE});
  for (int i = 0; i <= 180; ++i) {
    ideal.x.push_back(std::lerp(first_deg, last_deg, i / 180.0));
    ideal.y.push_back(std::max(0.0, cos_deg(ideal.x.back())));
  }
  error.series.push_back(level("Ideal", first_deg, last_deg, 0));
  output.plot(signal);
  output.plot(error);
}

}  // namespace radiometry
