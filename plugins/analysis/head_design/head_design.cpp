#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/plots.hpp"
#include "rings.hpp"

using namespace radiometry;

namespace {

lambert::Plot drawing(const head::Design& d, const std::string& title) {
  const double base = -0.4 * d.radius, edge = 1.15 * (d.radius + d.steps.back().gap) + 0.3 * d.radius;
  lambert::Series ring{"Black surround", {d.radius, d.radius}, {base, 0}, LAMBERT_SHAPE};
  for (const head::Step& step : d.steps) {
    ring.x.insert(ring.x.end(), 2, d.radius + step.gap);
    ring.y.insert(ring.y.end(), {ring.y.back(), d.height - step.drop});
  }
  ring.x.insert(ring.x.end(), 2, edge);
  ring.y.insert(ring.y.end(), {d.height, base});
  lambert::Series mirrored{"", ring.x, ring.y, LAMBERT_SHAPE};
  for (double& x : mirrored.x) x = -x;
  const lambert::Series diffuser{"Diffuser",
                                 {-d.radius, -d.radius, d.radius, d.radius},
                                 {base, d.height, d.height, base},
                                 LAMBERT_SHAPE};
  return {.title = title + ", in section and to scale",
          .x_label = "From the axis (cm)",
          .y_label = "Height (cm)",
          .series = {diffuser, ring, mirrored},
          .to_scale = true};
}

class HeadDesign final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("First estimate of a raised diffuser and its shadow rings");
    d.version("0.2.0");
    d.stage("from", "response", "The angular response of the flat head");
    d.quantity("radius", "cm", "Radius of the diffuser").otherwise(0.64).above(0);
    d.quantity("height", "cm", "Exposed height to predict a plain raised head for")
        .otherwise(0.14)
        .at_least(0);
    d.quantity("up_to", "deg", "Largest angle that the rings are designed for").otherwise(85).between(30, 89);
  }
  explicit HeadDesign(const lambert::Settings& s)
      : from_(s.text("from")),
        radius_cm_(s.number("radius")),
        height_cm_(s.number("height")),
        limit_deg_(s.number("up_to")) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Hemisphere hemisphere = Response::from(inputs.stage(from_)).hemisphere();
    require_reach(hemisphere, 30);
    lambert::Table table{"design"};
    auto &zeniths = table.add_numbers("zenith_deg"), &flat = table.add_numbers("flat_pct"),
         &u = table.add_numbers("u_flat_pct"), &raised = table.add_numbers("raised_pct"),
         &needed = table.add_numbers("needed_height_cm"), &u_needed = table.add_numbers("u_needed_height_cm");
    for (int z = 1; z <= limit_deg_ && hemisphere.reaches(z); ++z) {
      const Uncertain error_pct = (hemisphere.f_b(z) - 1) * 100,
                      height_cm = error_pct / -head::side_gain_pct(1, radius_cm_, z);
      zeniths.push_back(z);
      flat.push_back(error_pct.value);
      u.push_back(error_pct.u());
      raised.push_back(error_pct.value + head::side_gain_pct(height_cm_, radius_cm_, z));
      needed.push_back(height_cm.value);
      u_needed.push_back(height_cm.u());
    }
    if (zeniths.back() < std::floor(limit_deg_))
      output.warn(fmt::format("the data stop at {} deg, and so does the design", zeniths.back()));
    if (hemisphere.f_b(std::min(70.0, zeniths.back())).value >= 1)
      output.warn("this head does not read low at large angles, so raising it cannot help");

    output.method(
        "A side exposed over a height h adds 100 (2h / πr) tan θ to the cosine error in per cent (Schotland "
        "and Copp 1982, equation 2). A ring's edge "
        "shades the side below its shadow. The rings are those that make the largest remaining error least. "
        "This is a geometric first estimate: it "
        "leaves out the light reflected between ring and cylinder, and the authors needed some thirty trials "
        "to get from theirs to a working head.");
    output.fact({"correction_70_pct", head::side_gain_pct(height_cm_, radius_cm_, 70), lambert::kNaN, "%",
                 fmt::format("Gain at 70° from raising the head by {} cm", height_cm_)});

    lambert::Plot errors{"Predicted cosine error",
                         "Angle of incidence (deg)",
                         "Cosine error (%)",
                         {{"Flat, as measured", zeniths, flat}},
                         lambert::kNaN,
                         30};
    lambert::Plot heights{"Exposed height of the side",
                          errors.x_label,
                          "Height (cm)",
                          {{"Needed to cancel the error", zeniths, needed}},
                          0,
                          1.5 * std::max(0.01, std::ranges::max(std::span(needed).subspan(9)))};
    lambert::Table rings{
        "rings",
        "The rings: each edge's distance from the diffuser's side, and its depth below the diffuser's top"};
    auto& names = rings.add_texts("design");
    auto &tall = rings.add_numbers("diffuser_height_cm"), &gaps = rings.add_numbers("gap_cm"),
         &drops = rings.add_numbers("drop_cm");
    std::vector<lambert::Plot> drawings;
    for (const int steps : {1, 2}) {
      const std::string name = steps == 1 ? "one_step" : "two_step",
                        title = steps == 1 ? "One step" : "Two steps";
      const head::Design design = head::best_design(steps, radius_cm_, zeniths, flat);
      std::vector<double>&left = table.add_numbers(name + "_pct"), exposed;
      for (std::size_t i = 0; i < zeniths.size(); ++i) {
        left.push_back(flat[i] + design.gain_pct(zeniths[i]));
        exposed.push_back(design.exposed_height(zeniths[i]));
      }
      const auto worst = static_cast<std::size_t>(
          std::ranges::max_element(left, {}, [](double e) { return std::abs(e); }) - left.begin());
      output.fact({name + "_max_error_pct", std::abs(left[worst]), u[worst], "%",
                   title + ": largest predicted error"});
      for (const head::Step& step : design.steps)
        names.push_back(name), tall.push_back(design.height), gaps.push_back(step.gap),
            drops.push_back(step.drop);
      errors.series.push_back({title, zeniths, left});
      heights.series.push_back({title, zeniths, exposed});
      drawings.push_back(drawing(design, title));
    }
    // Last, so that each design has the same colour in both plots.
    errors.series.push_back({fmt::format("Raised by {} cm", height_cm_), zeniths, raised});
    for (const lambert::Plot& plot : {errors, heights, drawings[0], drawings[1]}) output.plot(plot);
    output.table(table);
    output.table(rings);
  }

 private:
  std::string from_;
  double radius_cm_, height_cm_, limit_deg_;
};

}  // namespace

LAMBERT_PLUGIN("head_design", HeadDesign)
