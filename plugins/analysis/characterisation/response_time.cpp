#include <fmt/format.h>

#include "characterisation/step_response.hpp"
#include "measurement.hpp"
#include "methods.hpp"

using namespace characterisation;

namespace {

// Rows of one sensor that follow each other with nothing switched or moved between them.
using Stretch = std::vector<std::size_t>;

std::vector<Stretch> stretches_of(const metrology::Run& run, const metrology::Sensor& sensor) {
  const auto state = [&](std::size_t row) {
    return std::tuple(run.rows[row].light, run.rows[row].setup, run.rows[row].kind, run.rows[row].tag,
                      run.place(row));
  };
  std::vector<Stretch> stretches;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (std::isnan(sensor.mean[row])) continue;
    if (stretches.empty() || state(stretches.back().back()) != state(row)) stretches.emplace_back();
    stretches.back().push_back(row);
  }
  return stretches;
}

// The mean of a stretch's last readings; by default, of a fifth of them.
double final_reading(const metrology::Sensor& sensor, std::span<const std::size_t> rows,
                     std::size_t count = 0) {
  const std::span last = rows.last(count > 0 ? count : std::max<std::size_t>(rows.size() / 5, 1));
  double sum = 0;
  for (const std::size_t row : last) sum += sensor.mean[row];
  return sum / static_cast<double>(last.size());
}

// Repeats may differ by more than each one's uncertainty allows.
Uncertain mean_of_steps(const std::vector<Uncertain>& times_s) {
  Uncertain result = mean(times_s);
  const auto n = static_cast<double>(times_s.size());
  double variance = 0;
  for (const Uncertain& time_s : times_s)
    variance += n > 1 ? std::pow(time_s.value - result.value, 2) / (n - 1) : 0;
  return result.with(Source::disagreement, 0, std::sqrt(variance / n));
}

class ResponseTime final : public Method {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Response time, from a time series after a step of light");
    d.version("0.2.0");
    d.gives("steps");
    describe_headline(d);
    metrology::describe_net_settings(d, "The sensors; by default all but the monitor",
                                     "The tag of the time series; by default 'step', or else all");
  }
  explicit ResponseTime(const lambert::Settings& s) : Method(s, "step", {}) {}

 private:
  void of_run(Measurement& m, const lambert::Inputs& /*inputs*/, const lambert::Output& output) override {
    std::vector<ChannelName> channels;
    std::vector<std::vector<StepResponse>> all;
    m.each_sensor([&](const metrology::Sensor& sensor) {
      all.push_back(steps_of(sensor, m));
      channels.push_back({sensor.name, sensor.wavelength_nm});
    });
    if (!m.planned) write(channels, all, m, output);
  }

  // The dark cancels in a change, so the readings are used as they are.
  static std::vector<StepResponse> steps_of(const metrology::Sensor& sensor, Measurement& m) {
    const std::vector<Stretch> stretches = stretches_of(m.run, sensor);
    std::vector<StepResponse> steps;
    std::string why = fmt::format(
        "it needs a reading before the light is switched, and a time series of {} readings or more after it",
        StepResponse::kFewestReadings);
    for (std::size_t i = 1; i < stretches.size(); ++i) {
      const Stretch &before = stretches[i - 1], &rows = stretches[i];
      if (rows.size() < StepResponse::kFewestReadings ||
          !std::ranges::binary_search(m.selection.rows, rows[0]))
        continue;
      if (m.planned) return {};
      if (!m.run.timed) throw lambert::no_data("the readings have no times");
      const double base = final_reading(sensor, before);
      std::vector<double> times_s, readings;
      for (const std::size_t row : rows) {
        times_s.push_back(m.run.rows[row].time_s);
        readings.push_back(base + (sensor.mean[row] - base) /
                                      lamp_level(m.selection.monitor, before, rows, readings.size(), sensor));
      }
      try {
        StepResponse step(m.run.rows[before.back()].time_s, base, std::move(times_s), readings);
        step.time_to_within_s(kRemainder95);
        steps.push_back(std::move(step));
      } catch (const lambert::Error& e) {
        why = e.what();
        // A tail that one step leaves unfinished is hidden in the step back, which would seem quick.
        if (lambert::contains(why, "still moving")) throw;
        if (!lambert::contains(why, "noise")) m.warn(fmt::format("a step is left out: {}", why));
      }
    }
    if (steps.empty()) throw lambert::no_data(why);
    return steps;
  }

  // As a fraction of its level at the end. Only a step into the light depends on the lamp. A monitor behind
  // the shutter makes a step of its own, so only its trend at the end is the lamp's.
  static double lamp_level(const metrology::Sensor* monitor, const Stretch& before, const Stretch& rows,
                           std::size_t index, const metrology::Sensor& sensor) {
    constexpr double kSteady = 0.1;
    if (monitor == nullptr || std::abs(sensor.mean[rows.back()]) < std::abs(sensor.mean[before.back()]))
      return 1;
    const double end = final_reading(*monitor, rows);
    double level = monitor->mean[rows[index]] / end;
    if (!(std::abs(monitor->mean[before.back()] / end - 1) < kSteady)) {
      const auto count = static_cast<double>(rows.size());
      const std::size_t fifth = rows.size() / 5;
      const double earlier = final_reading(*monitor, std::span(rows).first(rows.size() - fifth), fifth);
      level = 1 + (1 - earlier / end) * (static_cast<double>(index) - 0.9 * count + 0.5) /
                      static_cast<double>(fifth);
    }
    return std::abs(level - 1) < kSteady ? level : 1;
  }

  void write(const std::vector<ChannelName>& channels, const std::vector<std::vector<StepResponse>>& all,
             Measurement& m, const lambert::Output& output) const {
    const std::size_t headline = headline_of(channels, settings_);
    Figure t95{"t95_s", "s", "Response time, to 95 %"};
    lambert::Table table{"steps"};
    auto& names = table.add_texts("channel");
    auto &values_s = table.add_numbers("t95_s"), &u_s = table.add_numbers("u_t95_s"),
         &starts_s = table.add_numbers("time_s"), &changes = table.add_numbers("change");
    for (std::size_t i = 0; i < channels.size(); ++i) {
      std::vector<Uncertain> times_s;
      for (const StepResponse& step : all[i]) {
        times_s.push_back(step.time_to_within_s(kRemainder95));
        names.push_back(channels[i].name);
        starts_s.push_back(step.start_s());
        changes.push_back(step.change());
        values_s.push_back(times_s.back().value);
        u_s.push_back(times_s.back().u());
      }
      metrology::budget_of_results(settings_).add_terms_of_result(
          t95.values.emplace_back(mean_of_steps(times_s)), m.indices);
    }
    write_figures(output, channels, headline, {t95});
    output.table(table);
    output.method(
        fmt::format("The time from the step until the reading stays within 5 % of its change from the final "
                    "value, which is the mean of the last fifth of the series; {} step{}. "
                    "The moment of the step is found by carrying the first readings back.",
                    all[headline].size(), all[headline].size() > 1 ? "s are averaged" : ""));

    const StepResponse& step = all[headline][0];
    lambert::Series curve{"Reading"};
    for (std::size_t i = 0; i < step.times_s().size(); ++i) {
      curve.x.push_back(step.times_s()[i] - step.start_s());
      curve.y.push_back(100 * (1 - step.remainders()[i]));
    }
    output.plot({"Response to a step" + note_of(channels, headline),
                 "Time from the step (s)",
                 "Share of the change (%)",
                 {curve, {"95 %", {0, curve.x.back()}, {95, 95}, LAMBERT_GUIDE}},
                 0});
  }

  static constexpr double kRemainder95 = 0.05;
};

}  // namespace

void add_response_time(lambert::Library& library) { library.add<ResponseTime>("response_time"); }
