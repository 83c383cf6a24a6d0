#include <fmt/format.h>

#include <filesystem>
#include <map>

#include <lambert/lambert.hpp>

#include "sky/transmission.hpp"

namespace {

struct Member {
  std::string name;
  sky::TransmissionTable table;
};

// The uncertainty is the scatter between instruments, since the result is for one that was not measured.
sky::TransmissionBin mean_of(const std::vector<sky::TransmissionBin>& bins) {
  const auto n = static_cast<double>(bins.size());
  sky::TransmissionBin mean{bins[0].low, bins[0].high, 0, 0, {0, bins[0].response.z0_deg, 0}, 0, 0};
  for (const sky::TransmissionBin& bin : bins) {
    mean.mean += bin.mean / n;
    mean.rows += bin.rows;
    mean.level += bin.level / n;
    mean.response.a += bin.response.a / n;
    mean.response.b_per_deg += bin.response.b_per_deg / n;
  }
  double squares = 0;
  for (const sky::TransmissionBin& bin : bins) squares += std::pow(bin.response.a - mean.response.a, 2);
  mean.u_a = std::sqrt(squares / (n - 1) * (1 + 1 / n));
  return mean;
}

class OutdoorEnsemble final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A generic correction, from several instruments of one type");
    d.version("0.2.0");
    d.gives("transmission");
    d.file("tables", "The tables results/STAGE.transmission.csv of earlier outdoor calibrations")
        .list()
        .optional();
    d.stage("from", "transmission", "Outdoor calibrations of this analysis to include").list().optional();
  }

  explicit OutdoorEnsemble(const lambert::Settings& s) : settings_(s) {
    for (const lambert::Settings& file : s.items("tables")) {
      const std::filesystem::path path = file.text();
      const bool in_results = path.parent_path().filename() == "results";
      members_.push_back({(in_results ? path.parent_path().parent_path().filename() : path.stem()).string(),
                          file.table("", sky::TransmissionTable::from)});
    }
    if (members_.size() < 2 && s.items("from").empty()) throw too_few();
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    std::vector<Member> members = members_;
    for (const lambert::Settings& stage : settings_.items("from")) {
      // A stage that calibrated several sensors has a table for each.
      for (const lambert::Table& table : inputs.stage(stage.text()).tables) {
        if (table.name.starts_with("transmission"))
          members.push_back({stage.text() + lambert::replace_all(table.name, "transmission", ""),
                             sky::TransmissionTable::from(table)});
      }
    }
    if (members.size() < 2) throw too_few();

    const sky::TransmissionTable& first = members[0].table;
    std::map<double, std::vector<sky::TransmissionBin>> by_range;
    lambert::Plot clear{"Each instrument's effective response under the clearest sky",
                        "Solar zenith angle (deg)", "Response, 1 at 45°"};
    std::vector<lambert::Series> points;
    for (const Member& member : members) {
      const sky::EffectiveResponse &own = member.table.bins[0].response, &wanted = first.bins[0].response;
      if (member.table.clear_sky.model != first.clear_sky.model || own.z0_deg != wanted.z0_deg ||
          std::isnan(own.b_per_deg) != std::isnan(wanted.b_per_deg)) {
        throw lambert::bad_input(fmt::format(
            "'{}' and '{}' differ in their form, z0 or clear-sky model, so their fits cannot be averaged",
            member.name, members[0].name));
      }
      lambert::Series& series =
          points.emplace_back(lambert::Series{.label = member.name, .style = LAMBERT_POINTS});
      for (const sky::TransmissionBin& bin : member.table.bins) {
        by_range[bin.low].push_back(bin);
        series.x.push_back(bin.mean), series.y.push_back(bin.response.a);
      }
      clear.series.push_back(sky::curve_of(member.table.bins.back().response, member.name));
    }
    sky::TransmissionTable generic{{}, first.clear_sky};
    for (const auto& [low, bins] : by_range) {
      if (bins.size() >= 2) generic.bins.push_back(mean_of(bins));
    }
    if (generic.bins.empty()) throw lambert::no_data("no range of transmission was seen by two instruments");

    const sky::TransmissionBin& clearest = generic.bins.back();
    clear.series.push_back(sky::curve_of(clearest.response, "Mean"));
    clear.series.back().style = LAMBERT_GUIDE;
    output.plot(clear);
    generic.write(output, points);
    output.fact({"a", clearest.response.a, clearest.u_a, "1",
                 fmt::format("Generic a, at a transmission of {:.2f}", clearest.mean)});
    output.fact({.name = "instruments", .value = static_cast<double>(members.size())});
    output.method(
        "a(T) is the mean over the instruments that saw each range of transmission. Its uncertainty is that "
        "of predicting one more instrument of the type. "
        "It is an effective response to global light, for a sensor calibrated at 45°.");
  }

 private:
  static lambert::Error too_few() {
    return lambert::bad_input("an ensemble needs two calibrations or more, under 'tables' and 'from'");
  }

  lambert::Settings settings_;
  std::vector<Member> members_;
};

}  // namespace

LAMBERT_PLUGIN("outdoor_ensemble", OutdoorEnsemble)
