#include <unordered_map>

#include "inputs.hpp"
#include "metrology/net_settings.hpp"
#include "radiometry/run_response.hpp"
#include "radiometry/symptoms.hpp"

using namespace radiometry;

namespace {

// The table that radiometry/angular_input.hpp makes.
class AngularTable {
 public:
  AngularTable(const lambert::Table& table, bool relative)
      : relative_(relative),
        azimuths_deg_(table.numbers("azimuth_deg")),
        angles_deg_(table.numbers("angle_deg")),
        signals_(table.numbers("signal")),
        u_(table.numbers("u")) {
    if (table.find("f_b") != nullptr)
      std::tie(f_b_, u_f_b_) = std::pair(std::span(table.numbers("f_b")), std::span(table.numbers("u_f_b")));
    const std::vector<std::string>& names = table.at("channel").texts;
    const std::vector<double>& wavelengths_nm = table.numbers("wavelength_nm");
    std::unordered_map<std::string_view, std::size_t> index;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (std::isnan(angles_deg_[row] + azimuths_deg_[row] + signals_[row])) continue;
      const auto [at, fresh] = index.try_emplace(names[row], channels.size());
      if (fresh) {
        channels.push_back({names[row], wavelengths_nm[row], {}});
        rows_.emplace_back();
      }
      rows_[at->second].push_back(static_cast<std::uint32_t>(row));
    }
    if (channels.empty()) throw lambert::no_data("there are no readings with a value");
  }

  Gathered::Scans scans_of(std::size_t channel, const metrology::Budget& budget) {
    std::vector<Sample> samples;
    samples.reserve(rows_[channel].size());
    for (const std::uint32_t row : rows_[channel])
      samples.push_back(
          {azimuths_deg_[row], lambert::kNaN, angles_deg_[row], angles_deg_[row], signals_[row], 0, row});
    Normalised normalised = normalise(std::move(samples), indices_);
    Gathered::Scans result{{}, warnings_of(normalised), relative_ ? normalised.repeats[0][0].normal : 1};
    std::string clipping;
    for (std::size_t i = 0; i < normalised.scans.size(); ++i) {
      Scan& scan = normalised.scans[i];
      add_what_is_stated(scan, normalised.repeats[i]);
      for (Node& node : scan.nodes) {
        if (node.angle_deg != 0) budget.add_terms_of_result(node.f_b, indices_);
      }
      if (clipping.empty() && !relative_)
        clipping =
            check_for_clipping(scan, normalised.repeats[i], [&](std::size_t row) { return signals_[row]; });
    }
    if (!clipping.empty()) result.warnings.push_back(clipping);
    result.scans = std::move(normalised.scans);
    return result;
  }

  std::vector<Channel> channels;

 private:
  static double mean_of(std::span<const double> column, const Repeats& repeats) {
    if (column.empty()) return lambert::kNaN;
    double sum = 0, count = 0;
    for (const Sample& sample : repeats.samples) {
      if (std::isnan(column[sample.row])) continue;
      sum += column[sample.row];
      ++count;
    }
    return sum / count / repeats.normal;
  }

  // How a file's uncertainties are correlated is unknown. As one error shared by all angles but the normal,
  // they neither average out nor cancel in normalising. None is taken as smaller than the normal's, and a row
  // that states none takes the largest.
  void add_what_is_stated(Scan& scan, std::span<const Repeats> repeats) const {
    std::vector<double> u(scan.nodes.size());
    double largest = lambert::kNaN;
    std::size_t normal = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
      Node& node = scan.nodes[i];
      const bool grazing = std::isnan(node.f_b.value);
      if (grazing) node.f_b = mean_of(f_b_, repeats[i]);  // a file may state what cannot be measured
      u[i] =
          std::abs(grazing ? mean_of(u_f_b_, repeats[i]) : mean_of(u_, repeats[i]) / cos_deg(node.angle_deg));
      largest = std::fmax(largest, u[i]);
      if (std::abs(node.angle_deg) < std::abs(scan.nodes[normal].angle_deg)) normal = i;
    }
    for (std::size_t i = 0; i < u.size(); ++i) {
      Node& node = scan.nodes[i];
      if (node.angle_deg == 0 || std::isnan(node.f_b.value)) continue;
      node.f_b.with(Source::stated, 0,
                    std::fmax(std::isnan(u[i]) ? largest : u[i], u[normal] * std::abs(node.f_b.value)));
    }
  }

  bool relative_;
  std::span<const double> azimuths_deg_, angles_deg_, signals_, u_, f_b_, u_f_b_;
  std::vector<std::vector<std::uint32_t>> rows_;
  metrology::TermIndices indices_;
};

}  // namespace

Gathered gather_file(const lambert::Data& source, const lambert::Settings& settings) {
  AngularTable table(source.table("angular"), source.find_fact("relative") != nullptr);
  const metrology::Budget budget = metrology::budget_of_results(settings);
  Gathered gathered(table.channels, settings,
                    [&](std::size_t channel) { return table.scans_of(channel, budget); });
  std::ranges::move(metrology::unused_without_a_run(settings, {"axis", "azimuth", "polarizer"}),
                    std::back_inserter(gathered.warnings));
  return gathered;
}
