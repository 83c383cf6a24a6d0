#include "simulation/world.hpp"

namespace simulation {
namespace {

constexpr double kStep_s = 0.002;
constexpr double kCountsPerDegree = 240 * 90 / 360.0, kLimitSwitch_deg = 91;
constexpr double kLegSpeed_m_s = 0.0015, kLegRadius_m = 0.25, kLegTravel_m = 0.02;
constexpr std::array kLegAzimuths_deg{90.0, 210.0, 330.0};
constexpr double kRatedCurrent_A = 8.2, kPolarizerTransmission = 0.42;
constexpr int kRadiometerChannel = 101, kMonitorChannel = 107, kReferenceChannel = 108,
              kHeadsThermometer = 109;
constexpr int kSecondHeadChannel = 111, kLastChannel = 120;
constexpr unsigned kLedBit = 1, kLampRelayBit = 2;                         // of the output port, on when low
constexpr unsigned kLowLimitBit = 1, kHighLimitBit = 2, kLampDarkBit = 4;  // of the input port

// The ranges of a 34970A, with the part of its specification that does not scale with the reading.
constexpr std::array<std::pair<double, double>, 5> kRanges_V{
    {{0.1, 4e-6}, {1, 7e-6}, {10, 5e-5}, {100, 6e-4}, {300, 9e-3}}};

}  // namespace

void World::describe(lambert::Parameter& parent) {
  parent.integer("seed", "Decides the noise, and draws the bench's systematic errors")
      .otherwise(1.0)
      .at_least(0);
  parent
      .quantity("exchange_time", "s",
                "What one command and its reply take; the emulator goes by its baud rate instead")
      .otherwise(0.008)
      .between(0.001, 1);
  Head::describe(parent.group("head", "The angular response of the radiometer under test"));
  Detector::describe(parent.group("radiometer", "Its electrical side, on channel 101"));
  lambert::Parameter& more =
      parent.group("more_heads", "Further radiometers on the arm, from channel 111 on");
  Head::describe(more.list().optional());
  Detector::describe(more);
  Detector::describe(parent.group("monitor", "A detector that watches the beam, on channel 107").optional());
  Detector::describe(
      parent.group("reference", "A detector that faces the lamp beside the head, on channel 108").optional());
  Optics::describe(parent.group("optics", "What stands in the beam"));
  Chamber::describe(
      parent.group("chamber", "The chamber around the heads, whose thermometer is channel 109"));
  lambert::Parameter& lamp = parent.group("lamp", "The lamp");
  lamp.quantity("cold_deficit", "%", "How much less it gives when cold").otherwise(0.8).between(0, 50);
  lamp.quantity("warm_up", "s", "Time constant of its warming").otherwise(300).above(0);
  lamp.quantity("drift", "%", "Change in an hour of burning").otherwise(-1).between(-50, 50);
  lamp.quantity("flicker", "%", "Standard deviation of a sample").otherwise(0.03).at_least(0);
  lamp.quantity("wander", "%", "How far it swings about its level").otherwise(0.0).between(0, 50);
  lamp.quantity("wander_period", "s", "Time of one swing").otherwise(47).at_least(2);
  lambert::Parameter& arm = parent.group("arm", "The arm");
  arm.quantity("start", "deg", "Where it stands at first").otherwise(-12.34).between(-92, 92);
  arm.quantity("speed", "deg/s", "Its full speed").otherwise(12).above(0);
  arm.quantity("misalignment", "deg",
               "Angle of incidence with the arm at 0; by default drawn within 0.035 deg")
      .optional()
      .between(-10, 10);
  parent.group("tripod", "The tripod")
      .quantity("tilt", "deg", "At first: in the plane of the sweep, and across it")
      .list(2)
      .between(-4, 4)
      .otherwise("[0.6 deg, -0.4 deg]");
  Faults::describe(parent);
}

World::World(const lambert::Settings& s)
    : optics(s.group("optics")),
      chamber(s.group("chamber")),
      faults(s),
      chance_(static_cast<std::uint64_t>(s.integer("seed"))),
      receivers_{{kRadiometerChannel, Detector(s.group("radiometer")), Head(s.group("head"))}},
      drives_{{{s.group("arm").number("speed"), s.group("arm").number("start")},
               {kLegSpeed_m_s},
               {kLegSpeed_m_s},
               {kLegSpeed_m_s}}},
      first_tilt_deg_{s.group("tripod").numbers("tilt")[0], s.group("tripod").numbers("tilt")[1]},
      // What a reversal once found (goniometer.yaml has it), and what has crept in since.
      accelerometer_zero_g_{std::sin((1.2 + chance_.within(0.035)) * kDegree),
                            std::sin((-0.75 + chance_.within(0.035)) * kDegree)},
      warm_up_depth_(s.group("lamp").number("cold_deficit") / 100),
      warm_up_s_(s.group("lamp").number("warm_up")),
      drift_per_s_(s.group("lamp").number("drift") / 100 / 3600),
      flicker_(s.group("lamp").number("flicker") / 100),
      wander_(s.group("lamp").number("wander") / 100),
      wander_period_s_(s.group("lamp").number("wander_period")),
      encoder_phase_(chance_.within(0.25)),
      misalignment_deg_(chance_.within(0.035)),
      meter_zero_(chance_.within(1)),
      meter_bow_(chance_.within(5e-5)) {
  drives_[0].friction += chance_.within(0.005);
  drives_[0].lag_s += chance_.within(0.008);
  if (s.group("arm").has("misalignment")) misalignment_deg_ = s.group("arm").number("misalignment");
  int channel = kSecondHeadChannel;
  for (const lambert::Settings& more : s.items("more_heads")) {
    if (channel > kLastChannel) throw more.refuse("", "the multiplexer has room for ten more heads");
    receivers_.push_back({channel++, Detector(more), Head(more)});
  }
  if (s.has("monitor")) receivers_.push_back({kMonitorChannel, Detector(s.group("monitor")), std::nullopt});
  if (s.has("reference"))
    receivers_.push_back({kReferenceChannel, Detector(s.group("reference")), std::nullopt});
}

bool World::cut(std::size_t drive) const {
  const Drive& d = drives_[drive];
  return d.effort() * d.position > 0 &&
         std::abs(d.position) >= (drive == 0 ? kLimitSwitch_deg : kLegTravel_m);
}

void World::advance_to(double time_s) {
  while (time_s_ < time_s) {
    for (std::size_t i = 0; i < drives_.size(); ++i) {
      if (!drives_[i].at_rest(cut(i))) busy_until_s_ = time_s_ + kStep_s;
    }
    // With nothing moving only slow things change, and long steps follow them exactly enough.
    const double left_s = time_s - time_s_;
    const double dt_s = std::min(left_s, time_s_ < busy_until_s_ ? kStep_s : std::max(0.25, left_s / 8));
    time_s_ = dt_s == left_s ? time_s : time_s_ + dt_s;
    step(dt_s);
  }
}

void World::step(double dt_s) {
  Drive& arm = drives_[0];
  const auto count = [&] { return std::llround(arm.position * kCountsPerDegree + encoder_phase_); };
  const long long before = count();
  if (faults.active("jammed_motor", time_s_)) {
    arm.speed = 0;
  } else {
    arm.step(dt_s, cut(0));
  }
  if (!faults.active("dead_encoder", time_s_))
    pulses_ += static_cast<std::uint64_t>(std::abs(count() - before));
  if (arm.speed != 0 && !faults.empty()) faults.saw("arm_moves", time_s_);
  for (std::size_t i = 1; i < drives_.size(); ++i) drives_[i].step(dt_s, cut(i));

  if (lamp_on() && !faults.empty()) faults.saw("lamp_on", time_s_);
  if (lamp_on()) lit_s_ += dt_s;
  warmth_ = std::lerp(lamp_on() ? 1.0 : 0.0, warmth_, std::exp(-dt_s / warm_up_s_));
  chamber.step(dt_s);
  const double beam = lamp_on() ? lamp_output() * optics.throughput(outputs_) : 0;
  for (Receiver& receiver : receivers_) receiver.detector.expose(light_on(receiver, beam), dt_s);
}

double World::lamp_current() const {
  if (lamp_blown()) return 0;
  return (outputs_ & kLampRelayBit) == 0 ? 1 : supply_A_ / kRatedCurrent_A;
}

std::array<double, 2> World::tilt_deg() const {
  std::array<double, 2> tilt = first_tilt_deg_;
  for (std::size_t leg = 0; leg < kLegAzimuths_deg.size(); ++leg) {
    if (drives_[leg + 1].position == 0) continue;
    const double lift_deg = drives_[leg + 1].position / (1.5 * kLegRadius_m) / kDegree;
    tilt[0] += lift_deg * std::cos(kLegAzimuths_deg[leg] * kDegree);
    tilt[1] += lift_deg * std::sin(kLegAzimuths_deg[leg] * kDegree);
  }
  return tilt;
}

double World::lamp_output() const {
  const double swing = wander_ == 0 ? 0 : wander_ * std::sin(360 * kDegree * time_s_ / wander_period_s_);
  return std::pow(lamp_current(), 3) * (1 - warm_up_depth_ * (1 - warmth_)) *
         std::exp(drift_per_s_ * lit_s_) * (1 + swing);
}

double World::light_on(const Receiver& receiver, double beam) const {
  constexpr double kLedGlow = 0.01;
  const double led = receiver.head && (outputs_ & kLedBit) == 0 ? kLedGlow : 0;
  if (beam == 0) return led;
  double light = beam * receiver.detector.responsivity(optics.wavelength_nm());
  if (receiver.channel == kMonitorChannel) return light;
  light *=
      optics.spreading(receiver.detector.plane_offset_mm()) * (polarizer_deg ? kPolarizerTransmission : 1);
  if (!receiver.head) return light;
  return led + light * receiver.head->response(incidence_deg(), azimuth_deg, polarizer_deg);
}

double World::incidence_deg() const {
  const auto [along_deg, across_deg] = tilt_deg();
  const double swept_deg = arm_deg() + along_deg + misalignment_deg_;
  return std::copysign(std::acos(std::cos(swept_deg * kDegree) * std::cos(across_deg * kDegree)) / kDegree,
                       swept_deg);
}

Beam World::through_head() {
  if (!lamp_on()) return {};
  const double level = lamp_output() * (1 + chance_.normal(flicker_)) * optics.throughput(outputs_) *
                       optics.spreading(0) * (polarizer_deg ? kPolarizerTransmission : 1);
  return {level * receivers_[0].head.value().response(incidence_deg(), azimuth_deg, polarizer_deg),
          incidence_deg(), optics.wavelength_nm().value_or(0)};
}

void World::set_voltage(int channel, double value_V) {
  const auto found =
      static_cast<std::size_t>(std::ranges::find(kMotorChannels, channel) - kMotorChannels.begin());
  if (found < drives_.size()) drives_[found].command_V = value_V;
}

void World::set_port(int port, unsigned levels) {
  if (port == kOutputPort) outputs_ = levels;
}

unsigned World::port_levels(int port) const {
  if (port != kInputPort) return 0xFF;  // an open input reads high
  // Each contact pulls its line low in the ordinary state, so a broken wire reads as trouble.
  return 0xF8 | (arm_deg() <= -kLimitSwitch_deg ? kLowLimitBit : 0) |
         (arm_deg() >= kLimitSwitch_deg ? kHighLimitBit : 0) | (lamp_on() ? 0 : kLampDarkBit);
}

double World::terminal_V(int channel, bool high_impedance) {
  const double supply_V = 5.02 + 0.01 * std::sin(time_s_ / 100);
  if (const auto found = std::ranges::find(receivers_, channel, &Receiver::channel);
      found != receivers_.end())
    return found->detector.output_V(found->head ? chamber.heads_degC : Chamber::kRoom_degC, flicker_,
                                    chance_);
  if (channel == 104) return supply_V;
  if (channel != 102 && channel != 103) return 0;

  // The ADXL203: 1 V/g at 5 V, 0.44 mg of noise, and 32 kohm in series.
  const auto [x_deg, y_deg] = tilt_deg();
  const double heading = (inclinometer_deg + (channel == 102 ? 0 : 90)) * kDegree;
  const double g = std::sin((x_deg * std::cos(heading) + y_deg * std::sin(heading)) * kDegree) +
                   accelerometer_zero_g_[channel == 102 ? 0 : 1] + chance_.normal(0.00044);
  return supply_V * (0.5 + g / 5) * (high_impedance ? 1 : 10e6 / (10e6 + 32e3));
}

double World::measure_V(int channel, double range_V, double nplc, bool high_impedance) {
  const double value_V = terminal_V(channel, high_impedance);
  const auto range = std::ranges::find_if(kRanges_V, [&](const auto& r) {
    return range_V > 0 ? r.first >= range_V : 1.2 * r.first >= std::abs(value_V);
  });
  if (range == kRanges_V.end() || std::abs(value_V) > 1.2 * range->first)
    return std::copysign(lambert::kInfinity, value_V);
  // The meter's errors are made to be those that neither a dark reading nor a ratio removes: its zero
  // moves when the lamp is lit, and its scale is bowed.
  const double error_V =
      (lamp_on() ? meter_zero_ * range->second : 0) +
      (channel == kRadiometerChannel ? meter_bow_ * value_V * value_V / receivers_[0].detector.signal_V()
                                     : 0);
  return value_V + error_V + chance_.normal(range->first * (nplc < 0.2 ? 1e-4 : (nplc < 10 ? 1e-5 : 1e-6)));
}

double World::measure_degC(int channel) {
  if (channel == kHeadsThermometer) return chamber.heads_degC + chance_.normal(0.005);
  return channel == 105 || channel == 106 ? 22.5 + 1.5 * warmth_ + chance_.normal(0.02) : lambert::kInfinity;
}

}  // namespace simulation
