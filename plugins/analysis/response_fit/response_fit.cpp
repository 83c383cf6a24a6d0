#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "metrology/least_squares.hpp"
#include "radiometry/response.hpp"

using namespace metrology;
using namespace radiometry;

namespace {

// Martin and Ruiz's modifier, as in IEC 61853-2: (1 - exp(-cos z / a_r)) / (1 - exp(-1 / a_r)).
double martin_ruiz(double zenith_deg, double a_r) {
  return std::expm1(-cos_deg(zenith_deg) / a_r) / std::expm1(-1 / a_r);
}
double martin_ruiz_slope(double zenith_deg, double a_r) {
  return (martin_ruiz(zenith_deg, a_r * 1.0001) - martin_ruiz(zenith_deg, a_r * 0.9999)) / (0.0002 * a_r);
}

struct Model {
  std::vector<Uncertain> coefficients;  // of powers of z / 90 deg; or a_r alone
  bool is_martin_ruiz = false;

  Uncertain at(double zenith_deg) const {
    if (is_martin_ruiz)
      return coefficients[0].mapped(martin_ruiz(zenith_deg, coefficients[0].value),
                                    martin_ruiz_slope(zenith_deg, coefficients[0].value));
    return weighted_sum(coefficients, sensitivities(zenith_deg));
  }
  std::vector<double> sensitivities(double zenith_deg) const {
    if (is_martin_ruiz) return {martin_ruiz_slope(zenith_deg, coefficients[0].value)};
    std::vector<double> powers{1};
    while (powers.size() < coefficients.size()) powers.push_back(powers.back() * zenith_deg / 90);
    return powers;
  }
};

// Gauss-Newton, which for a polynomial ends in one step. Returns the root-mean-square residual.
double fit(Model& model, const std::vector<double>& zeniths, const std::vector<Uncertain>& f_b) {
  if (zeniths.size() <= model.coefficients.size())
    throw lambert::no_data("there are too few angles for this model");
  Matrix weights;
  double squares = 0;
  bool settled = false;
  for (int round = 0; round < (model.is_martin_ruiz ? 60 : 2) && !settled; ++round) {
    Matrix design;
    std::vector<Uncertain> residuals;
    squares = 0;
    for (Uncertain& c : model.coefficients) c = c.value;
    for (std::size_t i = 0; i < zeniths.size(); ++i) {
      design.push_back(model.sensitivities(zeniths[i]));
      residuals.push_back(f_b[i] - model.at(zeniths[i]).value);
      squares += residuals.back().value * residuals.back().value;
    }
    weights = least_squares_weights(design);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const double before = model.coefficients[k].value;
      model.coefficients[k] = weighted_sum(residuals, weights[k]) + before;
      if (model.is_martin_ruiz)
        model.coefficients[k].value =
            std::clamp(model.coefficients[k].value, std::max(0.01, before / 2), std::min(100.0, before * 2));
      settled = model.is_martin_ruiz && std::abs(model.coefficients[k].value / before - 1) < 1e-12;
    }
  }
  // The misfit counts as a further, independent error of each point.
  const double scatter = std::sqrt(squares / static_cast<double>(zeniths.size() - weights.size()));
  for (std::size_t k = 0; k < weights.size(); ++k) {
    for (std::uint32_t i = 0; i < zeniths.size(); ++i)
      model.coefficients[k].with(Source::fit, i + 1, weights[k][i] * scatter);
  }
  return std::sqrt(squares / static_cast<double>(zeniths.size()));
}

// The integral of f sin z cos z from 0 to 90 degrees, by Simpson's rule.
Uncertain integral(const Model& model) {
  constexpr int kSteps = 180;
  Model plain = model;
  for (Uncertain& c : plain.coefficients) c = c.value;
  double value = 0;
  std::vector<double> slopes(model.coefficients.size());
  for (int i = 1; i < kSteps; ++i) {
    const double z = 90.0 * i / kSteps;
    const double weight =
        (i % 2 == 1 ? 4 : 2) * sin_deg(z) * cos_deg(z) * 90 * kRadiansPerDegree / kSteps / 3;
    value += weight * plain.at(z).value;
    const std::vector<double> here = model.sensitivities(z);
    for (std::size_t k = 0; k < slopes.size(); ++k) slopes[k] += weight * here[k];
  }
  return weighted_sum(model.coefficients, slopes).mapped(value, 1);
}

class ResponseFit final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A model fitted to f_b");
    d.version("0.2.0");
    d.stage("from", "response", "The angular response");
    d.choice("model", {"linear", "polynomial", "martin_ruiz"}, "The model").otherwise("polynomial");
    d.integer("degree", "Of the polynomial; by default 4").optional().between(1, 8);
    d.quantity("normalize_at", "deg", "Where the normalised model is 1: usually 0 or 45 deg")
        .otherwise(0.0)
        .between(0, 80);
    d.quantity("up_to", "deg", "Largest angle to fit").otherwise(80).above(0).at_most(90);
  }
  explicit ResponseFit(lambert::Settings s) : settings_(std::move(s)) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Response response = Response::from(inputs.stage(settings_.text("from")));
    const Hemisphere hemisphere = response.hemisphere();
    const std::string kind = settings_.text("model");
    const double normal_deg = settings_.number("normalize_at");
    const auto degree = static_cast<std::size_t>(settings_.has("degree") ? settings_.integer("degree") : 4);
    if (settings_.has("degree") && kind != "polynomial")
      output.warn("'degree' has no effect on the model " + kind);
    Model start{std::vector<Uncertain>(kind == "linear" ? 2 : degree + 1)};
    if (kind == "martin_ruiz") start = {{0.16}, true};
    Model model = start;

    const double scale = model.is_martin_ruiz ? 1 : response.at_normal;
    const std::vector<double> zeniths = hemisphere.zeniths_deg(settings_.number("up_to"));
    std::vector<Uncertain> f_b;
    f_b.reserve(zeniths.size());
    for (const double z : zeniths) f_b.push_back(hemisphere.f_b(z) * scale);
    const double residual = fit(model, zeniths, f_b);
    const Uncertain normal = model.at(normal_deg);

    output.method(
        fmt::format("{} is fitted by least squares to the mean f_b of the half-planes from 0 to {:.4g}°{}. "
                    "The integrals are of f sin θ cos θ from 0 to 90°, "
                    "so they extend the model beyond its data; a perfect receiver gives 0.5.",
                    model.is_martin_ruiz
                        ? "f = (1 − exp(−cos θ / a_r)) / (1 − exp(−1 / a_r)), the model of Martin and Ruiz,"
                        : (kind == "linear" ? "f = c0 + c1 θ, with θ in degrees,"
                                            : "f = c0 + c1 θ + c2 θ² + …, with θ in degrees,"),
                    zeniths.back(), scale != 1 ? ", on the scale that the file gave" : ""));
    if (hemisphere.reach_deg() < std::min(settings_.number("up_to"), 89.0) - kReachSlack_deg)
      output.warn(fmt::format("the data stop at {:.4g} deg, and so does the fit", hemisphere.reach_deg()));
    if (residual > 0.02)
      output.warn(fmt::format("the model misses the data by {:.1f} % (rms); try another", 100 * residual));
    for (std::size_t k = 0; k < model.coefficients.size(); ++k) {
      const std::string name = model.is_martin_ruiz ? "a_r" : fmt::format("c{}", k);
      output.fact(to_fact(name, model.coefficients[k] / std::pow(90, k),
                          k == 0 ? "1" : fmt::format("deg-{}", k),
                          model.coefficients.size() <= 2 ? "Fitted " + name : ""));
    }
    output.fact({.name = "rms_residual", .value = residual, .label = "Misfit of the model (rms)"});
    output.fact(to_fact("f_45", model.at(45), "1", "Model at 45°"));
    output.fact(to_fact("integral", integral(model), "1", "Integral of the model"));
    output.fact(to_fact("integral_normalized", integral(model) / normal, "1",
                        fmt::format("The same, normalised at {}°", normal_deg)));

    lambert::Table table{"fit"};
    auto &angles = table.add_numbers("zenith_deg"), &values = table.add_numbers("f_b"),
         &u = table.add_numbers("u_f_b");
    for (int z = 0; z <= zeniths.back(); ++z)
      angles.push_back(z), values.push_back((model.at(z) / normal).value),
          u.push_back((model.at(z) / normal).u());
    lambert::Series measured{"Measured", zeniths, {}, LAMBERT_POINTS};
    for (const Uncertain& point : f_b) measured.y.push_back(point.value / normal.value);
    output.table(table);
    response.write_channels(output, "integral_normalized", "Integral of the normalised model",
                            [&](const Hemisphere& own) { return normalised_integral(start, own); });
    const std::string title = model.is_martin_ruiz ? "Martin-Ruiz model"
                              : kind == "linear"   ? "Straight line"
                                                   : fmt::format("Polynomial of degree {}", degree);
    output.plot({fmt::format("{}, normalised at {}°{}", title, normal_deg, response.headline_note()),
                 "Angle of incidence (deg)",
                 "f_b",
                 {measured, {"Model", angles, values}}});
  }

 private:
  // NaN for a channel with too few angles for the model.
  Uncertain normalised_integral(Model model, const Hemisphere& hemisphere) const {
    const std::vector<double> zeniths = hemisphere.zeniths_deg(settings_.number("up_to"));
    std::vector<Uncertain> f_b;
    f_b.reserve(zeniths.size());
    for (const double z : zeniths) f_b.push_back(hemisphere.f_b(z));
    try {
      fit(model, zeniths, f_b);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_NO_DATA) throw;
      return lambert::kNaN;
    }
    return integral(model) / model.at(settings_.number("normalize_at"));
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("response_fit", ResponseFit)
