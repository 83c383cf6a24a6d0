#include "engine/lookout.hpp"

#include <fmt/format.h>

#include <lambert/abi/free_form.h>

#include "engine/probe.hpp"

namespace lambert::core {
namespace {

bool reach_one_instrument(const Instance& a, const Instance& b) {
  return a.facts.contains(LAMBERT_FACT_REACHES) && b.facts.contains(LAMBERT_FACT_REACHES) &&
         a.facts.at(LAMBERT_FACT_REACHES).text == b.facts.at(LAMBERT_FACT_REACHES).text;
}

}  // namespace

void Lookout::begin() {
  armed_ = !plan_.limits.empty();
  look();
}

void Lookout::look_if_due(const Instance* busy, bool mid_exchange) {
  if (busy == nullptr) raise_again();
  if (!armed_) return;
  const bool due = clock_.now_s() >= due_s_ || (incomplete_ && busy == nullptr);
  if (due && clock_.now_s() + took_s_ < keep_clear_s) look(busy, mid_exchange);
}

void Lookout::look(const Instance* busy, bool mid_exchange) {
  constexpr double kInterval_s = 0.25;
  if (busy == nullptr) raise_again();
  if (!armed_) return;
  // A motor that Lambert itself steers must not run on while a sensor is waited for.
  if (std::ranges::any_of(bench_.devices(),
                          [](const auto& device) { return device->instance->driven.has_value(); }))
    return;
  armed_ = false;  // the sensor may wait in its turn; and after a fault, drivers must be left to stop
  const double start_s = clock_.now_s();
  bool all = true, any = false;
  for (const Limit& limit : plan_.limits) {
    const bool readable = can_read(limit, busy, mid_exchange);
    if (readable) judge(limit, reading_of(limit));
    all = all && readable;
    any = any || readable;
  }
  armed_ = true;
  if (!any) return;
  // Slow sensors must leave time for the run. What was left out is made up for as soon as no device is busy.
  took_s_ = clock_.now_s() - start_s;
  due_s_ = clock_.now_s() + std::max(kInterval_s, 4 * took_s_);
  incomplete_ = !all;
}

// Every device that is in mid-call is the busy one or uses it.
bool Lookout::can_read(const Limit& limit, const Instance* busy, bool mid_exchange) const {
  if (busy == nullptr) return true;
  const BenchDevice* sensor = bench_.find(std::get<PlanSensor>(limit.probe.source).name);
  const BenchDevice* waiting = bench_.find(busy->name);
  if (waiting == nullptr || sensor == waiting || sensor->depends_on(*waiting)) return false;
  return !mid_exchange || !reach_one_instrument(*sensor->instance, *busy);
}

double Lookout::reading_of(const Limit& limit) {
  constexpr int kTries = 3;
  try {
    double value = kNaN;
    for (int i = 0; i < kTries && std::isnan(value); ++i) value = read_probe(limit.probe);
    if (!std::isnan(value)) return value;
  } catch (const Error& e) {
    if (e.status() == LAMBERT_CANCELLED) throw;
    raise(fmt::format("'{}' cannot be read: {}", limit.probe.name, e.what()));
  }
  raise(fmt::format("'{}' is overloaded or gives no value, so it may be beyond its limit", limit.probe.name));
}

void Lookout::judge(const PlanSensor& sensor, std::size_t quantity, double value) {
  for (const Limit& limit : plan_.limits) {
    if (limit.probe.quantity == quantity && std::get<PlanSensor>(limit.probe.source).name == sensor.name)
      judge(limit, value);
  }
}

void Lookout::judge(const Limit& limit, double value) {
  seen[limit.probe.name] = {value, limit.probe.unit};
  const bool above = value > limit.at_most;
  if (!above && !(value < limit.at_least)) return;
  raise(fmt::format("'{0}' reads {1:.6g} {2}, which is {3} its limit of {4} {2}", limit.probe.name, value,
                    limit.probe.unit, above ? "above" : "below", above ? limit.at_most : limit.at_least));
}

void Lookout::raise(const std::string& why) {
  armed_ = false;
  alarm_ = "watch: " + why;
  throw fault(alarm_);
}

void Lookout::raise_again() const {
  if (!alarm_.empty()) throw fault(alarm_);
}

}  // namespace lambert::core
