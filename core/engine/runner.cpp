#include "engine/runner.hpp"

#include <fmt/format.h>

#include "engine/probe.hpp"
#include "engine/spectral_sensor.hpp"
#include "engine/steadiness.hpp"
#include "runtime/log.hpp"
#include "text/words.hpp"

namespace lambert::core {

Runner::Runner(const Plan& plan, Bench& bench, Services& services, ReadingsWriter& writer,
               const RunnerOptions& options)
    : plan_(plan),
      bench_(bench),
      services_(services),
      writer_(writer),
      options_(options),
      done_(plan),
      lookout_(plan, bench, services.clock),
      status_(Estimate::of_whole(plan), done_, bench, services, lookout_.seen, *options.live),
      sampler_(
          plan, services,
          [this](std::size_t quantity, double time_s, const lambert_reading& reading) {
            samples_->add(writer_.rows(), options_.first_time_s + time_s, quantity, reading);
          },
          [this] { lookout_.look_if_due(); }),
      ledger_(plan, writer.rows()) {
  status_.spectrometers = plan.spectrometers;
  row_.segment = options.segment;
  row_.measured.assign(plan.axes.size(), kNaN);
  row_.requested = row_.measured;
  row_.summaries.resize(columns_of(plan).quantities.size());
  for_each_step(plan.steps, [&](const Step& step) {
    if (!samples_ && step.measurement() != nullptr && step.measurement()->keep_samples)
      samples_.emplace(options.samples_file, columns_of(plan).quantities, writer.rows());
  });
}

void Runner::finish() {
  lookout_.look();
  if (samples_) samples_->finish();
}

Runner::~Runner() { services_.clock.deadline_s = kInfinity; }

void Runner::during_wait(const Instance* busy) {
  bench_.tend(busy);
  lookout_.look_if_due(busy);
  services_.person.look();
  publish();
}

void Runner::during_prompt(const Instance* busy, const Operator::Orders& orders) {
  // A device that is asking must not be re-entered, nor may those that use it.
  if (busy == nullptr) {
    for (const std::string& order : orders) jog(order);
  }
  if (wall_s() >= next_tend_s_) {
    next_tend_s_ = wall_s() + 0.5;
    if (busy == nullptr) bench_.tend();
    lookout_.look(busy);
  }
  publish();
}

void Runner::publish(bool now) { status_.publish(now); }

void Runner::begin(const std::string& activity) {
  checkpoint();
  services_.honour_pause();
  lookout_.look_if_due();
  log::info(activity);
  status_.activity = activity;
  publish(true);
}

template <class Call>
void Runner::within(double estimate_s, Call call) {
  constexpr double kGrace_s = 600;
  services_.clock.deadline_s = services_.clock.now_s() + 5 * estimate_s + kGrace_s;
  try {
    call();
  } catch (const Error&) {
    lookout_.raise_again();
    throw;
  }
  services_.clock.deadline_s = kInfinity;
}

void Runner::visit(const Act& act) {
  ledger_.note(act);
  begin(fmt::format("{}.{}", act.device->name, act.action));
  const double before_s = done_.duration_s;
  done_.visit(act);
  status_.expect_motion(done_.duration_s - before_s);
  within(done_.duration_s - before_s, [&] {
    const Moving moving;
    act.device->as<lambert_actions>(LAMBERT_ROLE_ACTIONS)(&lambert_actions::perform, act.action.c_str());
  });
  // The action may have moved the device's own axis, or one that it uses.
  const BenchDevice& device = *bench_.find(act.device->name);
  for (std::size_t i = 0; i < plan_.axes.size(); ++i) {
    const BenchDevice* axis = bench_.find(plan_.axes[i].name);
    if (axis == &device || (axis != nullptr && device.depends_on(*axis))) row_.requested[i] = kNaN;
  }
  read_positions();
}

void Runner::visit(const Prompt& prompt) {
  ledger_.note(prompt);
  if (options_.skip_prompts) return log::info("skipped the prompt: " + prompt.text);
  begin("waiting for the operator");
  services_.ask(prompt.text);
}

void Runner::visit(const Wait& wait) {
  begin(wait.until ? fmt::format("waiting until {} is stable", wait.until->probe.name)
                   : "waiting " + duration_text(wait.seconds));
  if (!wait.until) status_.countdown_to_s = services_.clock.now_s() + wait.seconds;
  settle(wait);
  status_.countdown_to_s = kNaN;
  done_.visit(wait);
}

void Runner::settle(const Wait& wait, double level) {
  if (wait.until) return await_stability(*wait.until, level);
  if (wait.seconds > 0) services_.wait(wait.seconds);
}

void Runner::await_stability(const Stability& wanted, double level) {
  const double interval_s = std::max({std::min(wanted.for_s / 50, 0.5), wanted.for_s / 2000, 0.005});
  Steadiness steadiness;
  double start_s = services_.clock.now_s(), longest_s = 0, tend_s = start_s;
  for (;; services_.wait(interval_s)) {
    // Nothing is known of the time of a pause, and it is not held against the reading.
    const double before_s = services_.clock.now_s();
    services_.honour_pause();
    if (const double paused_s = services_.clock.now_s() - before_s; paused_s > std::max(interval_s, 0.5)) {
      start_s += paused_s;
      steadiness = {};
    }
    const double value = read_probe(wanted.probe), now_s = services_.clock.now_s();
    lookout_.seen[wanted.probe.name] = {value, wanted.probe.unit};
    const double width = wanted.width * (wanted.relative ? std::fmax(level, std::abs(value)) : 1);
    longest_s = std::max(longest_s, steadiness.add(now_s, value, width));
    if (longest_s >= wanted.for_s) {
      return log::info(fmt::format("{} is stable at {:.6g} {}, after {}", wanted.probe.name, value,
                                   wanted.probe.unit, duration_text(now_s - start_s)));
    }
    if (now_s - start_s >= wanted.at_most_s) {
      throw fault(
          fmt::format("'{0}' is not stable after {1} (at_most): it has stayed within {2:.3g} {3} for {4:.3g} "
                      "s at best, not "
                      "{5} s, and now reads {6:.6g} {3}",
                      wanted.probe.name, duration_text(wanted.at_most_s), width, wanted.probe.unit, longest_s,
                      wanted.for_s, value));
    }
    if (now_s >= tend_s) {  // the waits between readings are too short for that
      during_wait(nullptr);
      tend_s = now_s + 0.5;
    }
  }
}

void Runner::visit(const Switch& change) {
  ledger_.note(change);
  settled_lit_ = nullptr;
  begin(fmt::format("switching {} {}", change.light->name, change.on ? "on" : "off"));
  switch_light(change);
  done_.visit(change);
}

void Runner::switch_light(const Switch& change) {
  if (change.on) status_.lights[change.light->name] = true;
  within(kInfinity, [&] {
    change.light->as<lambert_light>(LAMBERT_ROLE_LIGHT)(&lambert_light::switch_to, change.on ? 1 : 0);
  });
  status_.lights[change.light->name] = change.on;
}

void Runner::visit(const Target& target) {
  ledger_.note(target);
  const PlanAxis& axis = plan_.axes[target.axis];
  begin(fmt::format("moving {} to {} {}", axis.name, target.position, axis.travel.unit));
  if (move(target)) lookout_.look();
  read_positions();
  done_.visit(target);
}

// False if it was there already.
bool Runner::move(const Target& target) {
  const double from = std::exchange(row_.requested[target.axis], target.position);
  if (from == target.position) return false;
  const AxisRef& axis = plan_.axes[target.axis].axis;
  const double estimate_s = axis.move_time_s(from, target.position);
  options_.live->set_out(target.axis, target.position, estimate_s / services_.clock.speed());
  status_.expect_motion(estimate_s);
  within(estimate_s, [&] {
    const Moving moving;
    axis.move_to(target.position);
  });
  return true;
}

void Runner::read_positions() {
  for (std::size_t i = 0; i < plan_.axes.size(); ++i) row_.measured[i] = plan_.axes[i].axis.position();
  options_.live->stand_at(row_.measured);
}

// "jog AXIS DISTANCE", from the console.
void Runner::jog(const std::string& command) {
  const auto words = split_words(command);
  if (words.size() != 3 || words[0] != "jog") return;
  const auto axis = std::ranges::find(plan_.axes, words[1], &PlanAxis::name);
  const auto distance = parse_number(words[2]);
  if (axis == plan_.axes.end() || !distance || std::isnan(axis->axis.position()))
    return log::warning("cannot " + command + ": no such axis is homed");
  const auto index = static_cast<std::size_t>(axis - plan_.axes.begin());
  const double from = std::isnan(row_.requested[index]) ? axis->axis.position() : row_.requested[index];
  log::info("the operator asked to " + command);
  move({index, std::clamp(from + *distance, axis->travel.minimum, axis->travel.maximum)});
  read_positions();
}

double Runner::measure(const Point& point) {
  checkpoint();
  services_.honour_pause();
  const Measurement& m = point.measurement;
  if (status_.activity != point.tag) status_.activity = point.tag;
  bool moved = false;
  for (const Target& target : point.targets) moved = move(target) || moved;
  if (moved) lookout_.look();
  if (point.shut != Point::Shut::no) {
    take_dark(point);
  } else if (point.scan != nullptr) {
    scan(point);
  } else {
    // A series settles only before its first point; and a dark has ended by settling.
    if (point.beat <= 1) cadence_.reset();
    if (!cadence_ && (!after_dark_ || moved)) settle(m.settle);
    if (point.beat != 0) await_beat(point);
    take(point);
  }
  after_dark_ = point.shut == Point::Shut::before_point;
  if (point.step != 0) done_.measure(point);
  publish();

  const double mean = row_.summaries[plan_.sensors[m.sensors[0]].first_quantity].mean();
  if (std::isnan(mean)) return kInfinity;
  return mean;
}

// The light is back before anything else happens, so the ledger need not know.
void Runner::take_dark(const Point& point) {
  const Measurement& m = point.measurement;
  // A band in per cent is of the reading in the light, since a dark has no size of its own.
  const Stability* relative = m.settle.until && m.settle.until->relative ? &*m.settle.until : nullptr;
  if (relative != nullptr && std::exchange(settled_lit_, relative) != relative) settle(m.settle);
  const double level = relative != nullptr ? std::abs(read_probe(relative->probe)) : 0;
  switch_light({m.dark->light, false});
  settle(m.settle, level);
  take(point);
  switch_light({m.dark->light, true});
  settle(m.settle);
}

void Runner::await_beat(const Point& point) {
  Clock& clock = services_.clock;
  if (!cadence_) cadence_.emplace(clock.now_s(), point.measurement.every_s);
  const bool kept_pace = cadence_->missed() == 0;
  const double due_s = cadence_->next_s(clock.now_s());
  if (kept_pace && cadence_->missed() > 0) {
    log::warning(
        fmt::format("the time series fell behind before its point {}, by a pause or by slow readings; it "
                    "leaves out the times that it misses, and will end later",
                    point.beat));
  }
  lookout_.keep_clear_s = due_s;
  services_.wait(due_s - clock.now_s());
  lookout_.keep_clear_s = kInfinity;
}

void Runner::judge(std::size_t sensor_index, const Row& row) {
  const PlanSensor& sensor = plan_.sensors[sensor_index];
  for (std::size_t i = 0; i < sensor.quantities.size(); ++i) {
    const Summary& summary = row.summaries[sensor.first_quantity + i];
    lookout_.judge(sensor, i, summary.mean());
    if (summary.overloaded() && overloaded_.insert(sensor_index).second)
      log::warning(sensor.name + " overloaded; such points are flagged and have no value");
  }
}

void Runner::take(const Point& point) {
  read_positions();
  on_target_.require(row_.requested, row_.measured);
  std::ranges::fill(row_.summaries, Summary());
  for (const PlanSpectrometer& spectrometer : plan_.spectrometers) spectrometer.sensor->begin_point();
  const double start_s = services_.clock.now_s();
  within(kInfinity, [&] { sampler_.read(point.measurement, row_.summaries); });
  lookout_.seen.clear();
  row_.time_s = options_.first_time_s + (start_s + services_.clock.now_s()) / 2;
  for (const std::size_t index : point.measurement.sensors) judge(index, row_);
  row_.tag = point.tag;
  row_.step = point.step;
  row_.pass = point.stored_pass();
  row_.links = ledger_.enter(point);
  bench_.tend();  // a point taken after the lamp blew, or the DAQ restarted, must not be kept
  lookout_.look_if_due();
  if (samples_) samples_->flush();
  for (const PlanSpectrometer& spectrometer : plan_.spectrometers)
    spectrometer.sensor->store_point(writer_.rows());
  writer_.append(row_);
}

}  // namespace lambert::core
