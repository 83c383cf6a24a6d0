// In mode 0 a speed of 128 is stop and 0 full reverse; in mode 1 it is signed, so 128 is full reverse.
// Changing the mode would start both motors, so the driver works in whichever it finds.
#include <fmt/format.h>

#include <lambert/lambert.hpp>

namespace {

constexpr char kModeRegister = 0, kFirmwareRegister = 7;

class Md22I2c final : public lambert::Motor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("One motor of a Devantech MD22 in I2C mode");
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

  // A board that has lost its power for a moment is back in mode 0.
  void tend() override {
    if (read(kModeRegister) != mode_) throw lambert::fault("the board has restarted; check its power");
  }

  void drive(double effort) override {
    const long speed = std::isnan(effort) ? 0 : std::lround(std::clamp(sign_ * effort, -1.0, 1.0) * 127);
    bus_.send(std::string{speed_register_, static_cast<char>(speed + (mode_ % 2 == 0 ? 128 : 0))});
  }

  void make_safe() override {
    mode_ = read(kModeRegister);
    drive(0);
  }

 private:
  int read(char address) const { return static_cast<unsigned char>(bus_.query_exactly({&address, 1}, 1)[0]); }

  lambert::Host host_;
  lambert::Connection bus_;
  char speed_register_;
  double sign_;
  int mode_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("md22_i2c", Md22I2c)
