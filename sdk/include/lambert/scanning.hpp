// The role of an axis that can be read while it moves; abi/scanning.h states its contract.
#pragma once

#include "abi/scanning.h"
#include "export.hpp"

namespace lambert {

struct Fix {
  double position, time_s;
  bool moving;
};

class Scanning {
 public:
  virtual ~Scanning() = default;
  virtual double top_speed() const = 0;
  virtual void start_scan(double to, double speed) = 0;
  virtual Fix follow_scan() = 0;
  virtual void halt_scan() = 0;

 protected:
  // A driver offers the role with `static void add_roles(abi::RoleList& roles) { add_scanning<Mine>(roles);
  // }`.
  template <class Driver>
  static void add_scanning(abi::RoleList& roles) {
    roles.add<lambert_scanning>(
        LAMBERT_ROLE_SCANNING,
        abi::thunk<Driver>([](Driver& axis, double* speed) { *speed = axis.top_speed(); }),
        abi::thunk<Driver>([](Driver& axis, double to, double speed) { axis.start_scan(to, speed); }),
        abi::thunk<Driver>([](Driver& axis, double* position, double* time_s, std::int32_t* moving) {
          const Fix fix = axis.follow_scan();
          *position = fix.position;
          *time_s = fix.time_s;
          *moving = fix.moving ? 1 : 0;
        }),
        abi::thunk<Driver>([](Driver& axis) { axis.halt_scan(); }));
  }
};

}  // namespace lambert
