#include "metrology/net_signal.hpp"

#include <gtest/gtest.h>

#include <random>

namespace metrology {
namespace {

// One axis, a sensor and a monitor, a row a second. The sensor reads dark + lamp * shape, without noise.
class Sheet {
 public:
  std::function<double(double time_s)> lamp = [](double) { return 1.0; }, dark = [](double) { return 0.0; };
  Row next;

  static double shape(double position) { return 10 - position; }

  void add(Kind kind, double position) {
    next.kind = kind;
    const double light = kind == Kind::dark ? 0 : lamp(next.time_s);
    if (kind == Kind::signal) points_.push_back(run_.rows.size());
    run_.rows.push_back(next);
    positions_.push_back(position);
    sensor_.push_back(dark(next.time_s) + light * shape(position));
    monitor_.push_back(0.25 + 2 * light);
    ++next.time_s;
  }
  void sweep(std::initializer_list<double> positions, double reference_at) {
    next.reference = static_cast<std::uint32_t>(run_.rows.size());
    add(Kind::reference, reference_at);
    for (const double position : positions) add(Kind::signal, position);
    add(Kind::reference, reference_at);
  }
  void switch_light() { next.light = static_cast<std::uint32_t>(run_.rows.size()); }

  NetSignal reduce(NetOptions options = {}, bool monitored = false) {
    deviations_.assign(positions_.size(), 1e-9);
    counts_.assign(positions_.size(), 10);
    run_.axes = {{"x", "mm", "x_mm", "x_set_mm", positions_, positions_, {}}};
    run_.sensors = {{"s", "A", sensor_, deviations_, counts_}, {"m", "A", monitor_, deviations_, counts_}};
    run_.place_axes();
    options.rows = points_;
    options.monitor = monitored ? &run_.sensors[1] : nullptr;
    TermIndices indices;
    return net_signal(run_, run_.sensors[0], options, indices);
  }
  // Each value over the shape, which should leave the lamp's level.
  std::vector<double> levels(const NetSignal& net) const {
    std::vector<double> values;
    values.reserve(net.points.size());
    for (const NetPoint& point : net.points)
      values.push_back(point.value.value / shape(positions_[point.row]));
    return values;
  }

 private:
  metrology::Run run_;
  std::vector<std::size_t> points_;
  std::vector<double> positions_, sensor_, monitor_, deviations_, counts_;
};

TEST(NetSignal, TakesOutADarkAndALampThatBothChangeInStepWithTime) {
  Sheet sheet{};
  sheet.dark = [](double t) { return 3 + 0.1 * t; };
  sheet.lamp = [](double t) { return 1 + 0.002 * (t - 1); };
  sheet.add(Kind::dark, 0);
  sheet.sweep({1, 2, 3, 4, 5}, 2);
  sheet.add(Kind::dark, 0);
  for (const double level : sheet.levels(sheet.reduce())) EXPECT_NEAR(level, 1, 1e-12);
}

TEST(NetSignal, AMonitorTakesOutAnyWanderOfTheLamp) {
  std::mt19937 chance(1);
  Sheet sheet{};
  sheet.lamp = [&](double) { return std::uniform_real_distribution(0.5, 1.5)(chance); };
  sheet.add(Kind::dark, 0);
  for (const double position : {1, 2, 3, 4, 5}) sheet.add(Kind::signal, position);
  for (const double level : sheet.levels(sheet.reduce({}, true))) EXPECT_NEAR(level, 0.5, 1e-12);
}

Sheet two_sittings(std::initializer_list<double> second, double second_reference) {
  Sheet sheet{};
  sheet.add(Kind::dark, 0);
  sheet.sweep({1, 2, 3}, 0);
  sheet.switch_light();
  sheet.lamp = [](double) { return 1.2; };
  sheet.sweep(second, second_reference);
  return sheet;
}

TEST(NetSignal, TiesSittingsThroughTheirReferencesOrAPointThatTheyShare) {
  for (Sheet sheet : {two_sittings({4, 5}, 0), two_sittings({3, 4, 5}, 6), two_sittings({4, 5}, 2)}) {
    const NetSignal net = sheet.reduce();
    for (const double level : sheet.levels(net)) EXPECT_NEAR(level, 1, 1e-12);
    EXPECT_EQ(net.points.back().scale, 0U);
  }
}

TEST(NetSignal, KeepsApartSittingsThatShareNothing) {
  const NetSignal net = two_sittings({4, 5}, 6).reduce();
  EXPECT_NE(net.points.front().scale, net.points.back().scale);
}

TEST(NetSignal, CarriesTheWholeAccuracyOfTheMeterAtEveryLevel) {
  Sheet sheet{};
  sheet.add(Kind::dark, 0);
  sheet.sweep({0, 5, 9}, 0);
  for (const NetPoint& point : sheet.reduce({.budget = {.meter_zero = 0.02, .meter_scale = 0.01}}).points) {
    EXPECT_NEAR(point.value.u_from(Source::meter_zero), 0.02, 1e-9);
    EXPECT_NEAR(point.value.u_from(Source::meter_scale), 0.01 * point.value.value, 1e-9);
  }
}

TEST(NetSignal, RefusesALampThatFailed) {
  Sheet sheet{};
  sheet.lamp = [](double t) { return t < 3 ? 1 : 0.01; };
  sheet.add(Kind::dark, 0);
  sheet.sweep({1, 2, 3}, 0);
  EXPECT_THROW(sheet.reduce(), lambert::Error);
}

}  // namespace
}  // namespace metrology
