#include "engine/runner.hpp"

#include <fmt/format.h>

#include "engine/spectral_sensor.hpp"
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
      status_(Estimate::of_whole(plan), done_, bench, services, options.live_file),
      sampler_(services.clock),
      ledger_(plan, writer.rows()) {
  status_.spectrometers = plan.spectrometers;
  row_.segment = options.segment;
  row_.measured.assign(plan.axes.size(), kNaN);
  row_.requested = row_.measured;
  row_.summaries.resize(columns_of(plan).quantities.size());
}

Runner::~Runner() { services_.clock.deadline_s = kInfinity; }

void Runner::during_wait(const Instance* busy) {
  bench_.tend(busy);
  services_.person.look();
  publish();
}

void Runner::during_prompt(const Instance* busy, const Operator::Orders& orders) {
  // A device that is asking must not be re-entered, nor may those that use it.
  if (busy == nullptr) {
    for (const std::string& order : orders) jog(order);
    if (wall_s() >= next_tend_s_) {
      next_tend_s_ = wall_s() + 0.5;
      bench_.tend();
    }
  }
  publish();
}

void Runner::publish(bool now) { status_.publish(row_, now); }

void Runner::begin(const std::string& activity) {
  checkpoint();
  services_.honour_pause();
  log::info(activity);
  status_.activity = activity;
  publish(true);
}

template <class Call>
void Runner::within(double estimate_s, Call call) {
  constexpr double kGrace_s = 600;
  services_.clock.deadline_s = services_.clock.now_s() + 5 * estimate_s + kGrace_s;
  call();
  services_.clock.deadline_s = kInfinity;
}

void Runner::visit(const Act& act) {
  ledger_.note(act);
  begin(fmt::format("{}.{}", act.device->name, act.action));
  const double before_s = done_.duration_s;
  done_.visit(act);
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
  begin("waiting " + duration_text(wait.seconds));
  status_.countdown_to_s = services_.clock.now_s() + wait.seconds;
  services_.wait(wait.seconds);
  status_.countdown_to_s = kNaN;
  done_.visit(wait);
}

void Runner::visit(const Switch& change) {
  ledger_.note(change);
  begin(fmt::format("switching {} {}", change.light->name, change.on ? "on" : "off"));
  if (change.on) status_.lights[change.light->name] = true;
  change.light->as<lambert_light>(LAMBERT_ROLE_LIGHT)(&lambert_light::switch_to, change.on ? 1 : 0);
  status_.lights[change.light->name] = change.on;
  done_.visit(change);
}

void Runner::visit(const Target& target) {
  ledger_.note(target);
  const PlanAxis& axis = plan_.axes[target.axis];
  begin(fmt::format("moving {} to {} {}", axis.name, target.position, axis.travel.unit));
  move(target);
  read_positions();
  done_.visit(target);
}

void Runner::move(const Target& target) {
  const double from = std::exchange(row_.requested[target.axis], target.position);
  if (from == target.position) return;
  const AxisRef& axis = plan_.axes[target.axis].axis;
  within(axis.move_time_s(from, target.position), [&] {
    const Moving moving;
    axis.move_to(target.position);
  });
}

void Runner::read_positions() {
  for (std::size_t i = 0; i < plan_.axes.size(); ++i) row_.measured[i] = plan_.axes[i].axis.position();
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
  for (const Target& target : point.targets) move(target);
  if (m.settle_s > 0) services_.wait(m.settle_s);
  read_positions();

  std::ranges::fill(row_.summaries, Summary());
  for (const PlanSpectrometer& spectrometer : plan_.spectrometers) spectrometer.sensor->begin_point();
  const double start_s = services_.clock.now_s();
  for (const std::size_t index : m.sensors) {
    const PlanSensor& sensor = plan_.sensors[index];
    const auto summaries = std::span(row_.summaries).subspan(sensor.first_quantity, sensor.quantities.size());
    sampler_.read(sensor, m, summaries);
    if (std::ranges::any_of(summaries, &Summary::overloaded) && overloaded_.insert(index).second) {
      log::warning(sensor.name + " overloaded; such points are flagged and have no value");
    }
  }
  row_.time_s = options_.first_time_s + (start_s + services_.clock.now_s()) / 2;
  row_.tag = point.tag;
  row_.step = point.step;
  row_.pass = point.pass;
  row_.links = ledger_.enter(point);
  bench_.tend();  // a point taken after the lamp blew, or the DAQ restarted, must not be kept
  for (const PlanSpectrometer& spectrometer : plan_.spectrometers)
    spectrometer.sensor->store_point(writer_.rows());
  writer_.append(row_);
  if (point.step != 0) done_.measure(point);
  publish();

  const double mean = row_.summaries[plan_.sensors[m.sensors[0]].first_quantity].mean();
  if (std::isnan(mean)) return kInfinity;
  return mean;
}

}  // namespace lambert::core
