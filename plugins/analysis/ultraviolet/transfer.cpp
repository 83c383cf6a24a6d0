#include "transfer.hpp"

#include <Eigen/Core>
#include <Eigen/LU>

#include "radiometry/maths.hpp"

namespace uv {
namespace {

constexpr int kMoments = 2 * kStreams;
using Square = Eigen::Matrix<double, kStreams, kStreams>;
using Streams = Eigen::Matrix<double, kStreams, 1>;
using Moments = Eigen::Matrix<double, kMoments, 1>;

// Gauss-Legendre points and weights on 0 to 1.
const Streams kCosines{0.0337652428984240, 0.1693953067668677, 0.3806904069584015,
                       0.6193095930415985, 0.8306046932331323, 0.9662347571015760};
const Streams kWeights{0.0856622461895852, 0.1803807865240693, 0.2339569672863455,
                       0.2339569672863455, 0.1803807865240693, 0.0856622461895852};

Moments legendre(double cosine) {
  Moments p;
  p[0] = 1;
  p[1] = cosine;
  for (int l = 2; l < kMoments; ++l) p[l] = ((2 * l - 1) * cosine * p[l - 1] - (l - 1) * p[l - 2]) / l;
  return p;
}

// (2l + 1) times the layer's scattering moments.
Moments expansion(const Layer& layer) {
  return Moments(layer.scattering.data()).cwiseProduct(Moments::LinSpaced(1, 2 * kMoments - 1));
}

// What a layer does to the radiance that falls on either face.
struct Slab {
  Square reflection, transmission;
};

// The mean of a quantity that changes exponentially between two values; else that of a straight line.
double mean_between(double a, double b) {
  return a > 0 && b > 0 && std::abs(a - b) > 1e-6 * a ? (a - b) / std::log(a / b) : (a + b) / 2;
}

}  // namespace

struct Transfer::Geometry {
  Eigen::Matrix<double, kStreams, kMoments> upward, downward;  // the polynomials at each stream
  std::vector<double> cosines;
  std::vector<Moments> beams;
  std::vector<Eigen::MatrixXd>
      air_masses;  // for each zenith: the beam's path to a level through each layer, over its thickness

  // Starts from a sliver that the trapezoid rule can handle, and doubles it.
  Slab slab(const Layer& layer) const {
    const int doublings = std::max(0, static_cast<int>(std::ceil(std::log2(layer.depth / 0.01))));
    const Square per_stream = (kCosines.cwiseInverse() / std::ldexp(2, doublings)).asDiagonal();
    const Eigen::Matrix<double, kStreams, kMoments> phase = upward * expansion(layer).asDiagonal() / 2;
    const Square loss =
        per_stream * (layer.depth * Square::Identity() - phase * upward.transpose() * kWeights.asDiagonal());
    const Square gain = per_stream * phase * downward.transpose() * kWeights.asDiagonal();
    const Square sum = (Square::Identity() + loss - gain).inverse(),
                 difference = (Square::Identity() + loss + gain).inverse();
    Slab s{sum - difference, sum + difference - Square::Identity()};
    for (int i = 0; i < doublings; ++i) {
      const Square through = s.transmission * (Square::Identity() - s.reflection * s.reflection).inverse();
      s = {s.reflection + through * s.reflection * s.transmission, through * s.transmission};
    }
    return s;
  }
};

Transfer::Transfer(const std::vector<double>& levels_km, const std::vector<double>& zeniths_deg,
                   double planet_radius_km)
    : geometry_(std::make_unique<Geometry>()) {
  for (int i = 0; i < kStreams; ++i) {
    geometry_->upward.row(i) = legendre(kCosines[i]);
    geometry_->downward.row(i) = legendre(-kCosines[i]);
  }
  const auto levels = std::ssize(levels_km);
  const auto radius = [&](Eigen::Index level) {
    return planet_radius_km + levels_km[static_cast<std::size_t>(level)];
  };
  for (const double zenith_deg : zeniths_deg) {
    geometry_->cosines.push_back(zenith_deg < 90 ? radiometry::cos_deg(zenith_deg) : 0);
    geometry_->beams.push_back(legendre(geometry_->cosines.back()));
    Eigen::MatrixXd& masses = geometry_->air_masses.emplace_back(Eigen::MatrixXd::Zero(levels, levels - 1));
    for (Eigen::Index level = 0; level < levels; ++level) {
      const double nearest =
          radius(level) * radiometry::sin_deg(zenith_deg);  // of the ray to the planet's centre
      const auto along = [&](Eigen::Index edge) {
        return std::sqrt(std::max(0.0, (radius(edge) - nearest) * (radius(edge) + nearest)));
      };
      for (Eigen::Index layer = level; layer + 1 < levels; ++layer)
        masses(level, layer) = (radius(layer + 1) + radius(layer)) / (along(layer + 1) + along(layer));
    }
  }
}

Transfer::~Transfer() = default;

std::vector<Irradiance> Transfer::solve(const std::vector<Layer>& layers, double albedo) const {
  const Geometry& g = *geometry_;
  const std::size_t count = layers.size();

  // From the top down: how all that lies above a level reflects, and what passes up through each layer.
  std::vector<Square> above(count + 1, Square::Zero()), passing(count);
  Eigen::VectorXd depths(count);
  for (std::size_t i = count; i-- > 0;) {
    const Slab s = g.slab(layers[i]);
    passing[i] = (Square::Identity() - s.reflection * above[i + 1]).inverse() * s.transmission;
    above[i] = s.reflection + s.transmission * above[i + 1] * passing[i];
    depths[static_cast<Eigen::Index>(i)] = layers[i].depth;
  }

  // From the glowing ground up: the Legendre moments of the radiance at each level.
  const double sky_albedo = 2 * kCosines.cwiseProduct(kWeights).dot(above[0] * Streams::Ones());
  const double glow = 1 / (1 - albedo * sky_albedo);
  std::vector<Moments> field(count + 1);
  Streams up = Streams::Constant(glow);
  for (std::size_t i = 0; i <= count; ++i) {
    field[i] = (g.upward.transpose() * kWeights.cwiseProduct(up) +
                g.downward.transpose() * kWeights.cwiseProduct(above[i] * up)) /
               2;
    if (i < count) up = (passing[i] * up).eval();
  }

  std::vector<Irradiance> results;
  for (std::size_t z = 0; z < g.cosines.size(); ++z) {
    const Eigen::VectorXd slant = g.air_masses[z] * depths;
    const auto beam = [&](std::size_t level) { return std::exp(-slant[static_cast<Eigen::Index>(level)]); };
    const double direct = g.cosines[z] * beam(0);
    double diffuse = direct * (glow - 1);
    for (std::size_t i = 0; i < count; ++i) {
      const Moments source = expansion(layers[i]).cwiseProduct(g.beams[z]);
      diffuse += mean_between(beam(i) * source.dot(field[i]), beam(i + 1) * source.dot(field[i + 1]));
    }
    results.push_back({direct, diffuse});
  }
  return results;
}

}  // namespace uv
