#include "engine/ledger.hpp"

namespace lambert::core {

void Ledger::note(const Act& act) {
  touched_ = switched_ = true;
  // Zeroing a meter, say, leaves its earlier darks behind.
  sensor_changed_ = sensor_changed_ || std::ranges::find(plan_.sensors, act.device->name,
                                                         &PlanSensor::name) != plan_.sensors.end();
}

RowLinks Ledger::enter(const Point& point) {
  if (std::exchange(touched_, false)) links_.setup = row_;
  // A point that has a dark to itself shares no other.
  const bool own_dark = point.shut != Point::Shut::no, alone = own_dark && point.measurement.dark->every == 1;
  const bool outdated = std::exchange(darks_, point.darks) != point.darks;
  if (std::exchange(sensor_changed_, false) || outdated || alone) links_.dark = row_;
  if (std::exchange(switched_, false)) {
    links_.light = row_;
    reference_place_.clear();
  }
  if (point.is_reference && !std::ranges::equal(point.reference, reference_place_)) {
    reference_place_.assign(point.reference.begin(), point.reference.end());
    series_ = row_;
  }
  links_.kind = point.is_reference ? kReference : (point.tag == kDarkTag ? kDark : kSignal);
  links_.reference = point.reference.empty() || own_dark ? std::nullopt : std::optional(series_);
  // A sweep without references may leave another axis anywhere.
  if (point.reference.empty() && !point.targets.empty()) reference_place_.clear();
  ++row_;
  return links_;
}

}  // namespace lambert::core
