// Thorlabs' APT messages, for channel 1 of a controller with a USB port of its own. Each has an id, so a
// reply names its request, and what comes unasked can be told from it.
#pragma once

#include <cstdint>
#include <string>

#include <lambert/host.hpp>

namespace apt {

struct Identity {
  std::string model;
  std::uint32_t serial;
};

struct Status {
  std::uint32_t bits;

  bool moving() const { return (bits & (0xF0 | 0x200)) != 0; }
  bool homed() const { return (bits & (0x200 | 0x400)) == 0x400; }
};

class Protocol {
 public:
  Protocol(lambert::Connection connection, lambert::Host host);

  Identity begin();
  Status status();
  std::int32_t position();

  // None of these is answered. Numbers are in the controller's units.
  void enable() const;
  void set_motion(std::int32_t speed, std::int32_t acceleration) const;
  void set_homing(std::int32_t speed, std::int32_t offset) const;
  void home();
  void move_to(std::int32_t counts);
  void stop() const;

  // Whether it has said, since the last move began, that it has arrived or stopped.
  bool move_has_ended();

 private:
  void start(const std::string& move);
  // The data of the reply, which has `size` bytes.
  std::string request(const std::string& message, std::size_t size, const char* what) const;

  lambert::Connection connection_;
  lambert::Host host_;
  double acknowledged_s_ = 0;
  bool ended_ = false;
};

}  // namespace apt
