#include <gmock/gmock.h>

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

// The reading of the mode, and what follows it when the board is made safe.
void expect_mode(lambert::testing::Conversation& bus, char mode) { bus.expect("\0"s, std::string(1, mode)); }
void expect_stop(lambert::testing::Conversation& bus, char mode, const std::string& stop) {
  expect_mode(bus, mode);
  bus.expect(stop).expect("\x03\0"s);
}

TEST(Md22I2c, InItsUnsignedModeStopsAt128AndEndsAnyRamp) {
  Rig<Md22I2c> rig;
  rig.set("motor", 2.0);
  auto& bus = rig.connection("connection");
  expect_stop(bus, 0, "\x02\x80");
  bus.expect("\x07", "\x09");
  for (const char* speed : {"\x02\xff", "\x02\x01"}) expect_mode(bus, 0), bus.expect(speed);
  Md22I2c& motor = rig.make();
  motor.open();
  motor.drive(1);
  motor.drive(-3);
  EXPECT_TRUE(bus.finished());
}

TEST(Md22I2c, AfterARestartFromItsSignedModeIsNotGivenFullReverseAsItsStop) {
  Rig<Md22I2c> rig;
  rig.set("motor", 1.0);
  auto& bus = rig.connection("connection");
  expect_stop(bus, 1, "\x01\0"s);
  bus.expect("\x07", "\x09");
  expect_mode(bus, 1), bus.expect("\x01\x81");
  expect_mode(bus, 0), expect_stop(bus, 0, "\x01\x80");
  Md22I2c& motor = rig.make();
  motor.open();
  motor.drive(-1);
  EXPECT_THAT([&] { motor.drive(0); },
              testing::ThrowsMessage<lambert::Error>(testing::HasSubstr("restarted")));
  EXPECT_TRUE(bus.finished());
}

TEST(Md22I2c, StopsDespiteMissedAcknowledgesAndEvenIfItCannotBeRead) {
  Rig<Md22I2c> rig;
  rig.set("motor", 1.0);
  auto& bus = rig.connection("connection");
  bus.expect("\0"s), expect_stop(bus, 1, "\x01\0"s);
  bus.expect("\0"s).expect("\0"s).expect("\0"s);
  bus.expect("\0\0"s).expect("\x01\x80").expect("\x02\x80").expect("\x03\0"s);
  Md22I2c& motor = rig.make();
  motor.make_safe();
  EXPECT_THROW(motor.make_safe(), lambert::Error);
  EXPECT_TRUE(bus.finished());
}

}  // namespace
