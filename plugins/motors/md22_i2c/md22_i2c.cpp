// In mode 0 a speed of 128 is stop and 0 full reverse; in mode 1 it is signed, so 128 is full reverse.
// Changing the mode would start both motors, so the driver works in whichever it finds. A board that has lost
// its power for a moment is back in mode 0, so the mode is read before each speed is written.
#include <fmt/format.h>

#include <lambert/lambert.hpp>

namespace {

constexpr char kModeRegister = 0, kRampRegister = 3, kFirmwareRegister = 7;
constexpr int kBusTries = 3;

class Md22I2c final : public lambert::Motor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("One motor of a Devantech MD22 in I2C mode");
    d.stops_unopened();
    d.connection("connection", "The bus, and the board's 7-bit address: 88 to 95 for 0xB0 to 0xBE")
        .otherwise("{address: 88, send_end: none}");
    d.integer("motor", "Which of the board's two").between(1, 2);
    d.boolean("reversed", "Whether the motor is wired the other way round").otherwise("no");
  }
  explicit Md22I2c(const lambert::Settings& s)
      : host_(s.host()),
        bus_(s.connection("connection")),
        speed_register_(static_cast<char>(s.integer("motor"))),
        sign_(s.boolean("reversed") ? -1 : 1) {}

  void open() override {
    make_safe();
    if (mode_ > 1)
      throw lambert::fault(fmt::format(
          "the board is in mode {}, which mixes its two motors; switch its power off and on", mode_));
    host_.note("identity", fmt::format("MD22, firmware {}", read(kFirmwareRegister)));
  }

  void tend() override {
    if (read(kModeRegister) == mode_) return;
    if (!older_recording_) make_safe();
    throw lambert::fault("the board has restarted; check its power");
  }

  void drive(double effort) override {
    if (!older_recording_) tend();
    write_speed(std::isnan(effort) ? 0 : std::lround(std::clamp(sign_ * effort, -1.0, 1.0) * 127));
  }

  void make_safe() override {
    try {
      mode_ = read(kModeRegister);
    } catch (const lambert::Error&) {
      stop_blindly();
      throw;
    }
    write_speed(0);
    older_recording_ = bus_.replay_lacks(std::string{kRampRegister, 0});
    if (!older_recording_) write(kRampRegister, 0);  // another program may have left a slow one
  }

 private:
  // No byte means stop in both modes, so this sets the mode, and must then stop the other motor too.
  void stop_blindly() {
    mode_ = 0;
    write(kModeRegister, 0);
    for (const char motor : {'\1', '\2'}) write(motor, 128);
    write(kRampRegister, 0);
  }

  // A bus next to motors misses an acknowledge now and then.
  template <class Transfer>
  static auto insist(Transfer transfer) {
    for (int tries = 1;; ++tries) {
      try {
        return transfer();
      } catch (const lambert::Error& e) {
        if (tries == kBusTries || (e.status() != LAMBERT_FAULT && e.status() != LAMBERT_TIMEOUT)) throw;
      }
    }
  }
  int read(char address) const {
    return static_cast<unsigned char>(insist([&] { return bus_.query_exactly({&address, 1}, 1); })[0]);
  }
  void write(char address, long value) const {
    insist([&] { bus_.send(std::string{address, static_cast<char>(value)}); });
  }
  void write_speed(long speed) const { write(speed_register_, speed + (mode_ % 2 == 0 ? 128 : 0)); }

  lambert::Host host_;
  lambert::Connection bus_;
  char speed_register_;
  double sign_;
  bool older_recording_ = false;  // from before the ramp was set and the mode was read so often
  int mode_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("md22_i2c", Md22I2c)
