#include <gtest/gtest.h>

#include <lambert/testing.hpp>

// The drivers' classes are used directly, so neither exports its entry.
#undef LAMBERT_PLUGIN
#define LAMBERT_PLUGIN(name, Class)
#include "motors/md22/md22.cpp"
#include "motors/md22_i2c/md22_i2c.cpp"

namespace {

using lambert::testing::Rig;
using namespace std::string_literals;

struct Dac final : lambert::AnalogOutputs {
  int claim_analog_output(const std::string& /*channel*/, double rest) override { return rest_V = rest, 0; }
  void write_analog(int /*id*/, double value) override { volts = value; }
  void make_safe() override { volts = rest_V; }
  double rest_V = 0;
  double volts = 0;
};

TEST(Md22, StopsAtMidScaleAndNeverLeavesItsRange) {
  Dac dac;
  Rig<Md22> rig;
  rig.wire("command", dac, LAMBERT_ROLE_ANALOG_OUTPUT, "204");
  Md22& motor = rig.make();
  for (const auto& [effort, volts] :
       {std::pair(7.0, 5.0), {-7, 0}, {lambert::kNaN, 2.5}, {1, 5}, {0, 2.5}, {-1, 0}}) {
    motor.drive(effort);
    EXPECT_DOUBLE_EQ(dac.volts, volts) << effort;
  }
  motor.make_safe();
  EXPECT_EQ(dac.volts, 2.5);
}

TEST(Md22I2c, InItsUnsignedModeStopsAt128) {
  Rig<Md22I2c> rig;
  rig.set("motor", 2.0);
  auto& bus = rig.connection("connection");
  bus.expect("\0"s, "\0"s).expect("\x02\x80").expect("\x07", "\x09").expect("\x02\xff").expect("\x02\x01");
  Md22I2c& motor = rig.make();
  motor.open();
  motor.drive(1);
  motor.drive(-3);
  EXPECT_TRUE(bus.finished());
}

TEST(Md22I2c, InItsSignedModeStopsAt0AndNoticesARestart) {
  Rig<Md22I2c> rig;
  rig.set("motor", 1.0);
  auto& bus = rig.connection("connection");
  bus.expect("\0"s, "\x01").expect("\x01\0"s).expect("\x07", "\x09").expect("\x01\x81");
  bus.expect("\0"s, "\0"s).expect("\0"s, "\0"s).expect("\x01\x80");
  Md22I2c& motor = rig.make();
  motor.open();
  motor.drive(-1);
  EXPECT_THROW(motor.tend(), lambert::Error);
  motor.make_safe();
  EXPECT_TRUE(bus.finished());
}

}  // namespace
