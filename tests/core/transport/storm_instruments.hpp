// Instruments whose every measurement differs from the ones before, so that one given to the wrong command
// shows.
#pragma once

#include <fmt/format.h>

#include <array>
#include <optional>
#include <string>

#include <lambert/strings.hpp>

namespace storm {

using Reply = std::optional<std::string>;

class Instrument {
 public:
  virtual ~Instrument() = default;

  // The bytes that answer one whole command; none if there is no reply.
  virtual std::string hear(std::string_view bytes) {
    measured = false;
    const Reply reply = answer(bytes.substr(0, bytes.find_last_not_of("\r\n") + 1));
    return reply ? *reply + end : "";
  }

  std::array<double, 2> truth{};  // what each of its two channels or axes last said, or whether it is lit
  std::string end = "\r\n", chatter = "READY\r\n";
  bool echoes = false, has_fence = true;
  bool measured = false;  // the last reply was a measurement

 protected:
  virtual Reply answer(std::string_view /*command*/) { return {}; }
  // A whole number that is not among the last thousand.
  int fresh() { return measured = true, count_ = (count_ + 1) % 1009; }
  static double number(std::string_view text) { return lambert::to_number(text).value_or(0); }

 private:
  int count_ = 0;
};

struct Meter final : Instrument {
  Reply answer(std::string_view command) override {
    if (command == "*IDN?") return "HEWLETT-PACKARD,34401A,0,11-5-2";
    if (command == "SYST:ERR?") return "+0,\"No error\"";
    if (command == "*ESR?") return "+0";
    if (command.starts_with("READ?")) return fmt::format("{:+.8E}", truth[command.ends_with('2')] = fresh());
    return {};
  }
};

struct LockIn final : Instrument {
  LockIn() { end = "\r", chatter = "READY\r"; }
  Reply answer(std::string_view command) override {
    if (command == "*IDN?") return "Stanford_Research_Systems,SR830,s/n00111,ver1.000";
    if (command.starts_with("SNAP?")) return fmt::format("{},12.5", truth[0] = fresh());
    return command.ends_with('?') ? Reply("0") : std::nullopt;
  }
};

struct Supply final : Instrument {
  Reply answer(std::string_view line) override {
    std::string replies;
    for (const std::string_view command : lambert::split(line, ';')) {
      if (const Reply reply = part(command)) replies += (replies.empty() ? "" : ";") + *reply;
    }
    return replies.empty() ? std::nullopt : Reply(replies);
  }
  Reply part(std::string_view command) {
    if (command == "*IDN?") return "Agilent Technologies,N5770A,0,A.05";
    if (command == "SYST:ERR?") return "+0,\"No error\"";
    if (command == "*ESE?") return mask;
    if (command == "MEAS:CURR?") return fmt::format("{}", truth[0] = fresh());
    if (command.starts_with("*ESE ")) mask = command.substr(5);
    return command.ends_with('?') ? Reply("0") : std::nullopt;
  }
  std::string mask = "0";
};

struct Shutter final : Instrument {
  Shutter() { echoes = true, end = "> ", chatter = "?\r"; }
  Reply answer(std::string_view command) override {
    if (command == "ens") truth[0] = 1 - truth[0];
    if (command == "id?") return "THORLABS SC10 VERSION 1.07\r";
    if (!command.ends_with('?')) return "";
    measured = true;
    return command != "interlock?" && (truth[0] != 0) == (command == "ens?") ? "1\r" : "0\r";
  }
};

// Two axes, which take a few polls to arrive, and then tremble by up to a degree.
class Stages : public Instrument {
 protected:
  void start(bool second, double target) { target_[second] = target, polls_[second] = 2; }
  bool moving(bool second) { return polls_[second] > 0 && polls_[second]-- > 0; }
  double position(bool second) { return truth[second] = target_[second] + fresh() / 1024.0; }

 private:
  std::array<double, 2> target_{};
  std::array<int, 2> polls_{};
};

struct Esp301 final : Stages {
  Reply answer(std::string_view command) override {
    if (command == "VE?") return "ESP301 Version 3.0.1";
    if (command == "TB?") return "0, 451322, NO ERROR DETECTED";
    const bool second = command[0] == '2';
    const std::string_view letters = command.substr(1, 2);
    if (letters == "PA" || letters == "OR") start(second, number(command.substr(3)));
    if (letters == "MD") return moving(second) ? "0" : "1";
    if (letters == "TP") return fmt::format("{}", position(second));
    if (!command.ends_with('?')) return {};
    return letters == "ID" ? "URS75BPP" : (letters == "SN" ? "7" : "1");
  }
};

struct Smc100 final : Stages {
  Reply answer(std::string_view command) override {
    const bool second = command[0] == '2';
    const std::string head(command.substr(0, 3)), letters = head.substr(1);
    if (letters == "PA") start(second, number(command.substr(3)));
    if (letters == "TS") return head + (moving(second) ? "000028" : "000033");
    if (letters == "TP") return fmt::format("{}{}", head, position(second));
    if (letters == "TE") return head + "@";
    return letters == "VE" || letters == "ID" ? Reply(head + " SMC_CC 3.0") : std::nullopt;
  }
};

// With 1024 pulses a degree.
struct Ell14 final : Stages {
  Reply answer(std::string_view command) override {
    const bool second = command[0] == '1';
    const std::string_view letters = command.substr(1, 2);
    if (letters == "in") return fmt::format("{}IN0E114011242025180101680005A000", command[0]);
    if (letters == "gs") return fmt::format("{}GS00", command[0]);
    if (letters != "gp") start(second, std::stoi(std::string(command.substr(3)), nullptr, 16) / 1024.0);
    return fmt::format("{}PO{:08X}", command[0], static_cast<int>(position(second) * 1024));
  }
};

// Two devices of a chain, likewise.
struct Zaber final : Stages {
  Zaber() { chatter = "!01 1 IDLE --\r\n"; }
  Reply answer(std::string_view command) override {
    const bool second = command[1] == '2';
    const std::string_view rest = command.substr(4);
    if (rest.starts_with(" move abs") || rest == " home")
      start(second, number(rest.substr(rest.rfind(' '))) / 1024);
    double data = rest == " get system.serial" ? 4711 : 0;
    if (rest == " get pos") data = position(second) * 1024;
    if (rest == " get limit.cycle.dist") data = 360 * 1024;
    return fmt::format("@0{} {} OK {} -- {}", command[1], command[3],
                       rest.empty() && moving(second) ? "BUSY" : "IDLE", data);
  }
};

struct Cornerstone final : Stages {
  Cornerstone() { echoes = true; }
  Reply answer(std::string_view command) override {
    if (command == "INFO?") return "Oriel,Model 74100 Cornerstone 260,SN1,V04.40";
    if (command == "STB?") return "00";
    if (command == "WAVE?") return fmt::format("{}", position(false));
    if (command == "SHUTTER?") return truth[1] != 0 ? "O" : "C";
    if (command.starts_with("GOWAVE")) start(false, number(command.substr(7)));
    if (command.starts_with("SHUTTER")) truth[1] = command.ends_with('O');
    return {};
  }
};

// Two pyranometers on Modbus RTU, with the irradiance in register 3.
struct Pyranometers final : Instrument {
  Pyranometers() { chatter = "\x7f\x7f"; }
  std::string hear(std::string_view request) override {
    measured = false;
    std::string frame{request[0], request[1], static_cast<char>(2 * request[5])};
    for (int i = 0; i < request[5]; ++i) {
      const bool irradiance = request[3] + i == 3 && request[5] == 10;  // a shorter request is a fence
      const int value = irradiance ? fresh() : 0;
      if (irradiance) truth[request[0] == 2] = value / 100.0;
      frame += {static_cast<char>(value >> 8), static_cast<char>(value)};
    }
    unsigned sum = 0xFFFF;
    for (const char byte : frame) {
      sum ^= static_cast<unsigned char>(byte);
      for (int bit = 0; bit < 8; ++bit) sum = sum >> 1 ^ (sum & 1) * 0xA001;
    }
    return frame + static_cast<char>(sum) + static_cast<char>(sum >> 8);
  }
};

}  // namespace storm
