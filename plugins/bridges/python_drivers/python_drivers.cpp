// The drivers are one library, so that devices of different roles can share an object.
#include <fmt/format.h>

#include <lambert/lambert.hpp>
#include <lambert/spectrometer.hpp>

#include "object.hpp"

namespace python {
namespace {

// A number that the object gives, in the device's unit.
struct Measure {
  static lambert::Parameter& describe(lambert::Parameter& parent, const char* key, const char* about) {
    lambert::Parameter& group = Call::describe(parent, key, Use::number, about);
    group.number("scale", "What the number is multiplied by").otherwise(1.0);
    group.number("offset", "What is then added").otherwise(0.0);
    return group;
  }
  explicit Measure(const lambert::Settings& s)
      : call(s, Use::number), scale(s.number("scale")), offset(s.number("offset")) {
    if (scale == 0) throw s.refuse("scale", "the scale cannot be zero");
  }

  // An overload for a number of size `limit` or more.
  lambert::Reading take(Object& object, double limit = lambert::kInfinity) const {
    const double number = lambert::to_number(object.perform(call)).value_or(lambert::kInfinity);
    return std::abs(number) >= limit ? lambert::Reading::overload() : number * scale + offset;
  }

  Call call;
  double scale, offset;
};

class Driver : public virtual lambert::Actuator {
 public:
  explicit Driver(const lambert::Settings& s) : host_(s.host()), object_(s) {}

  void tend() final { object_.tend(); }
  void close() final { object_.close(); }
  void make_safe() final { object_.make_safe(); }

 protected:
  lambert::Host host_;
  Object object_;
};

class PythonSensor final : public Driver, public lambert::Sensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A meter that a Python class reads, such as one of PyMeasure's");
    Object::describe(d, false);
    lambert::Parameter& read = Measure::describe(d, "read", "What gives one reading");
    read.text("unit", "Unit of the result");
    read.number("overload", "A number of this size or more means an overload").otherwise(9e37).above(0);
  }
  explicit PythonSensor(const lambert::Settings& s)
      : Driver(s),
        read_(s.group("read")),
        unit_(s.group("read").text("unit")),
        overload_(s.group("read").number("overload")) {}

  void open() override { object_.open({read_.call}); }
  std::string unit() const override { return unit_; }
  double read_time_s(std::uint32_t samples) const override { return samples * read_.call.time_s; }
  lambert::Reading read() override { return read_.take(object_, overload_); }

 private:
  Measure read_;
  std::string unit_;
  double overload_;
};

class PythonSpectrometer final : public Driver, public lambert::Spectrometer<PythonSpectrometer> {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A spectrometer that a Python class reads, such as python-seabreeze's");
    Object::describe(d, false);
    lambert::Detector::describe(d);
    Call::describe(d, "read", Use::numbers, "What gives one spectrum, as a list or an array");
    Call::describe(d, "wavelengths", Use::numbers, "What gives each pixel's wavelength")
        .text("unit", "Their unit")
        .otherwise("nm");
    lambert::Parameter& set = Call::describe(d, "set_integration_time", Use::move,
                                             "A method that takes the time, or a property that is set to it");
    set.text("unit", "The unit that it takes, such as ms or us");
    set.boolean("whole", "Whether it takes an integer").otherwise("no");
    Call::describe(d, "get_integration_time", Use::number, "What gives the time in force, in that unit")
        .optional();
  }
  explicit PythonSpectrometer(const lambert::Settings& s)
      : Driver(s),
        detector_(lambert::Detector::from(s)),
        read_(s.group("read"), Use::numbers),
        wavelengths_(s.group("wavelengths"), Use::numbers),
        set_(s.group("set_integration_time"), Use::move),
        whole_(s.group("set_integration_time").boolean("whole")),
        unit_nm_(lambert::size_of_unit(s.group("wavelengths"), "nm")),
        unit_s_(lambert::size_of_unit(s.group("set_integration_time"), "s")) {
    if (s.has("get_integration_time")) get_.emplace(s.group("get_integration_time"), Use::number);
    detector_.readout_s += read_.time_s;
  }

  void open() override {
    std::vector<Call> used{read_, wavelengths_, set_};
    if (get_) used.push_back(*get_);
    object_.open(used);
    wavelengths_nm_ = numbers_in(object_.perform(wavelengths_));
    for (double& wavelength : wavelengths_nm_) wavelength *= unit_nm_;
  }

  const lambert::Detector& detector() const override { return detector_; }
  const std::vector<double>& wavelengths_nm() const override { return wavelengths_nm_; }

  double set_integration_time(double wanted_s) override {
    // 20 ms must be 20000 us and not 19999.999, which the class may well cut down to an integer.
    const double steps = whole_ ? 1 : 1e9, asked = std::round(wanted_s / unit_s_ * steps) / steps;
    // Either call may wait for the exposure that is under way.
    object_.perform(set_, 2 * time_s_, asked);
    const double actual = get_ ? numbers_in(object_.perform(*get_, 2 * time_s_))[0] : asked;
    return time_s_ = std::round(actual * unit_s_ * 1e12) / 1e12;
  }
  std::vector<double> acquire() override { return numbers_in(object_.perform(read_, 3 * time_s_)); }

 private:
  static std::vector<double> numbers_in(const std::string& reply) {
    std::vector<double> numbers;
    for (const std::string_view word : lambert::split(reply, ' '))
      numbers.push_back(word == "inf" ? lambert::kInfinity
                                      : lambert::to_number(word).value_or(lambert::kNaN));
    return numbers;
  }

  lambert::Detector detector_;
  Call read_, wavelengths_, set_;
  std::optional<Call> get_;
  bool whole_;
  double unit_nm_, unit_s_, time_s_ = 0;
  std::vector<double> wavelengths_nm_;
};

class PythonLight final : public Driver, public lambert::Light {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A light or shutter that a Python class switches; 'safe' turns it off");
    Object::describe(d, true);
    Call::describe(d, "switch_on", Use::command, "What lights it").list();
    Call::describe(d, "switch_off", Use::command, "What darkens it within a run; by default 'safe'")
        .list()
        .optional();
    d.quantity("warm_up", "s", "How long to wait after lighting it").otherwise(0.0).at_least(0);
  }
  explicit PythonLight(const lambert::Settings& s)
      : Driver(s),
        on_(commands(s, "switch_on")),
        off_(commands(s, s.has("switch_off") ? "switch_off" : "safe")),
        warm_up_s_(s.number("warm_up")) {}

  void open() override {
    std::vector<Call> used = on_;
    used.insert(used.end(), off_.begin(), off_.end());
    object_.open(used);
  }
  double switch_time_s(bool on) const override { return on ? time_s(on_) + warm_up_s_ : time_s(off_); }
  void switch_to(bool on) override {
    object_.perform(on ? on_ : off_);
    if (on) host_.sleep(warm_up_s_);
  }

 private:
  std::vector<Call> on_, off_;
  double warm_up_s_;
};

class PythonAxis final : public Driver, public lambert::Axis, public lambert::Actions {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A stage or other axis that a Python class moves; 'safe' stops it");
    Object::describe(d, true);
    Call::describe(d, "move", Use::move, "A method that takes the target, or a property that is set to it");
    Call::describe(d, "done", Use::test, "What tells that it has stopped, unless 'move' waits for that")
        .optional();
    Measure::describe(d, "position", "What gives its position; a target is scaled the other way");
    Call::describe(d, "home", Use::command, "What homes it, before its first move").list().optional();
    d.text("unit", "Unit of its positions, such as nm or degC").otherwise("deg");
    d.text("travel", "Lowest and highest position that a plan may ask for").list(2);
    d.text("speed", "About how fast it moves, for estimates and time limits; for deg, 10 deg/s").optional();
    d.text("tolerance", "How far from its target it may stand; for deg, 0.1 deg").optional();
    d.text("zero_uncertainty", "Standard uncertainty of its zero").optional();
    d.text("position_uncertainty", "Standard uncertainty of each position").optional();
    d.action("home", "Finds the axis's reference position");
  }
  explicit PythonAxis(const lambert::Settings& s)
      : Driver(s),
        move_(s.group("move"), Use::move),
        position_(s.group("position")),
        home_(commands(s, "home")),
        travel_{s.text("unit"), s.items("travel")[0].quantity("", s.text("unit")),
                s.items("travel")[1].quantity("", s.text("unit"))},
        speed_(size_of(s, "speed", "/s", 10)),
        tolerance_(size_of(s, "tolerance", "", 0.1)) {
    s.host().note("tolerance", tolerance_);
    if (s.has("done")) done_.emplace(s.group("done"), Use::test);
    if (travel_.minimum >= travel_.maximum)
      throw s.refuse("travel", "the travel must go from the lower position to the higher");
    for (const std::string kind : {"zero", "position"}) {
      const std::string key = kind + "_uncertainty";
      if (!s.has(key)) continue;
      if (s.interval(key, travel_.unit) < 0) throw s.refuse(key, key + " cannot be negative");
      host_.note(fmt::format("u_{}_{}", kind, travel_.unit), s.interval(key, travel_.unit));
    }
  }

  void open() override {
    std::vector<Call> used = home_;
    used.insert(used.end(), {move_, position_.call});
    if (done_) used.push_back(*done_);
    homed_ = home_.empty();
    target_ = lambert::kNaN;
    object_.open(used);
  }

  const lambert::Travel& travel() const override { return travel_; }
  double move_time_s(double from, double to) const override {
    return move_.time_s + (std::isnan(from) ? span() / 2 : std::abs(to - from)) / speed_;
  }
  double action_time_s(const std::string& /*action*/) const override {
    return time_s(home_) + span() / 2 / speed_;
  }

  void perform(const std::string& /*action*/) override {
    if (home_.empty()) throw lambert::bad_input("it has no 'home' in its settings");
    target_ = lambert::kNaN;
    object_.perform(home_, allowance_s(span()));
    wait_until_done(time_s(home_), span());
    homed_ = true;
  }

  void move_to(double target) override {
    if (!(target >= travel_.minimum && target <= travel_.maximum))
      throw lambert::bad_input(fmt::format("{} {} is beyond its travel", target, travel_.unit));
    if (!homed_) perform("home");
    const double distance = std::isnan(target_) ? span() : std::abs(target - target_);
    target_ = target;
    object_.perform(move_, allowance_s(distance), (target - position_.offset) / position_.scale);
    wait_until_done(move_.time_s, distance);
    position();
  }

  // Checked each time, since a controller may restart or a stage slip between two points.
  double position() override {
    if (!homed_) return lambert::kNaN;
    const double position = position_.take(object_).value;
    if (std::isnan(position)) throw lambert::fault(fmt::format("'{}' is infinite", position_.call.attribute));
    if (std::abs(position - target_) > tolerance_) {
      throw lambert::fault(
          fmt::format("it stands at {0:.6g} {2} in place of {1} {2}{3}", position, target_, travel_.unit,
                      done_ ? "" : "; if 'move' returns before it has arrived, give 'done'"));
    }
    return position;
  }

 private:
  // No default fits every unit.
  static double size_of(const lambert::Settings& s, const char* key, const char* per, double for_deg) {
    const std::string unit = s.text("unit") + per;
    if (!s.has(key) && s.text("unit") == "deg") return for_deg;
    if (!s.has(key)) throw s.refuse("unit", fmt::format("'{}' is missing: give it in {}", key, unit));
    const double size = s.interval(key, unit);
    if (size <= 0) throw s.refuse(key, fmt::format("{} must be above 0", key));
    return size;
  }

  double span() const { return travel_.maximum - travel_.minimum; }
  double allowance_s(double distance) const { return 3 * distance / speed_; }

  void wait_until_done(double own_time_s, double distance) {
    constexpr double kPoll_s = 0.03;
    if (!done_) return;
    const double limit_s = object_.timeout_s() + 2 * own_time_s + allowance_s(distance);
    for (const double start_s = real_time_s(); host_.sleep(kPoll_s), object_.perform(*done_) != "yes";) {
      if (real_time_s() > start_s + limit_s)
        throw lambert::fault(
            fmt::format("it has not stopped after {:.3g} s; check 'done' and 'speed'", limit_s));
    }
  }

  Call move_;
  std::optional<Call> done_;
  Measure position_;
  std::vector<Call> home_;
  lambert::Travel travel_;
  double speed_, tolerance_, target_ = lambert::kNaN;
  bool homed_ = false;
};

const lambert_library* export_all() {
  using lambert::abi::export_library;
  static lambert::abi::Arena arena;
  static const lambert_plugin* const plugins[] = {
      export_library<PythonSensor>("python_sensor", arena)->plugins[0],
      export_library<PythonSpectrometer>("python_spectrometer", arena)->plugins[0],
      export_library<PythonAxis>("python_axis", arena)->plugins[0],
      export_library<PythonLight>("python_light", arena)->plugins[0], nullptr};
  static const lambert_library library{sizeof library, LAMBERT_ABI_VERSION, plugins};
  return &library;
}

}  // namespace
}  // namespace python

extern "C" const lambert_library* lambert_entry(void) {
  try {
    return python::export_all();
  } catch (...) {
    return nullptr;
  }
}
