// The user's object, as one device sees it. Devices that name the same class and arguments share one.
#pragma once

#include <memory>

#include "call.hpp"
#include "interpreter.hpp"

namespace python {

class Object {
 public:
  static void describe(lambert::Description& d, bool must_be_safe);
  explicit Object(const lambert::Settings& s);
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  ~Object();

  // Also checks that the object has all that will be `used`, so that a slip shows before anything is on.
  void open(std::vector<Call> used);
  void tend();
  void close();
  // In the process that runs, if that still can; else in a new one. If the host's patience ends first, the
  // work goes on, and the next call takes it up.
  void make_safe();

  // `target` is for a move. `extra_s` is how long the call may take beyond its own time and the timeout.
  std::string perform(const Call& call, double extra_s = 0, std::optional<double> target = std::nullopt);
  void perform(const std::vector<Call>& calls, double extra_s = 0);
  const std::vector<Call>& safe() const { return safe_; }
  double timeout_s() const { return timeout_s_; }

 private:
  struct Shared;

  void join(const lambert::Settings& s);
  void begin(const std::string& what, const std::string& request, double limit_s);
  // The result of what was begun. Throws if it failed.
  std::string finish();
  void start();
  void regain();
  void try_to_make_safe();

  lambert::Host host_;
  std::string program_, class_, making_;
  std::vector<std::string> sources_;  // the module, and the folders to look in
  std::vector<Call> setup_, safe_, finish_;
  std::optional<Call> identity_;
  double timeout_s_, start_timeout_s_, insist_until_s_ = 0;
  std::shared_ptr<Shared> shared_;
};

}  // namespace python
