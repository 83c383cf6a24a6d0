// What motorised stages with a controller of their own have in common.
#pragma once

#include <functional>

#include <lambert/device.hpp>

namespace stages {

class StageAxis : public lambert::Axis, public lambert::Actions {
 public:
  static void describe(lambert::Description& d, double usual_speed_deg_s);
  explicit StageAxis(const lambert::Settings& s);

  const lambert::Travel& travel() const final { return travel_; }
  double move_time_s(double from_deg, double to_deg) const final;
  double action_time_s(const std::string& /*action*/) const final { return move_time_s(lambert::kNaN, 0); }
  void perform(const std::string& /*action*/) final { home(); }
  // Moves, and then checks that the stage is where it should be.
  void move_to(double angle_deg) final;
  double position() final { return read_position_deg() - zero_deg_; }

 protected:
  // These three are in the controller's own angles. The first two return once the stage has stopped.
  virtual void home() = 0;
  virtual void go_to(double angle_deg) = 0;
  virtual double read_position_deg() = 0;

  // Polls until `stopped`. Throws if that takes far longer than the whole travel should.
  void wait_until(const std::function<bool()>& stopped) const;
  // A query's reply, asked for again if it is lost or `sound` refuses it. Not for commands that must not be
  // repeated.
  std::string ask(const std::string& query, const std::function<bool(const std::string&)>& sound,
                  double extra_s = 0) const;

  lambert::Host host_;
  lambert::Connection connection_;

 private:
  lambert::Travel travel_;
  double speed_deg_s_, zero_deg_, tolerance_deg_;
};

}  // namespace stages
