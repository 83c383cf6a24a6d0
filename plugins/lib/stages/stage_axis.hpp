// What motorised stages with a controller of their own have in common.
#pragma once

#include <functional>
#include <optional>

#include <lambert/scanning.hpp>

namespace stages {

// A controller's angles count only once it has found its reference, and only while it keeps that and stays on
// its target. Before, the position is unknown; after, whatever is asked of the axis is a fault.
class StageAxis : public lambert::Axis, public lambert::Actions, public lambert::Scanning {
 public:
  static void describe(lambert::Description& d, double usual_speed_deg_s);
  // For a driver that finds its unit in the settings; its "angles" are then wavelengths, say, or
  // temperatures.
  static void describe_in_any_unit(lambert::Description& d, double usual_speed_deg_s);
  explicit StageAxis(const lambert::Settings& s, const std::string& unit = "deg",
                     double usual_speed_deg_s = 0);

  const lambert::Travel& travel() const final { return travel_; }
  double move_time_s(double from, double to) const final;
  double action_time_s(const std::string& /*action*/) const override { return move_time_s(lambert::kNaN, 0); }
  void perform(const std::string& action) override;
  // Homes if need be, moves, and then checks that the stage is where it should be.
  void move_to(double where) final;
  double position() final;
  void tend() override;

  double top_speed() const override { return speed_; }
  void start_scan(double to, double speed) final;
  lambert::Fix follow_scan() final;
  void halt_scan() final;

 protected:
  // These three are in the controller's own angles. The first two return once the stage has stopped. The last
  // gives NaN if the controller shows that it has no reference.
  virtual void home() = 0;
  virtual void go_to(double where) = 0;
  virtual double read_position() = 0;

  // For a driver that offers scans. The first returns as soon as the stage is under way, and the second once
  // it has stopped; the third gives the controller its usual speed back.
  virtual void set_off(double /*where*/, double /*speed*/) {}
  virtual void await_arrival(double /*where*/) {}
  virtual void restore_speed() {}

  // Not so if any angle that the controller gives is known to be a true one.
  virtual bool needs_homing() const { return true; }
  // Empties the controller's list of errors, and returns them for a message.
  virtual std::string complaints() { return ""; }

  // How long a move goes on for once it is at its target.
  virtual double settling_s() const { return 0; }

  double zero() const { return zero_; }
  double tolerance() const { return tolerance_; }
  // Throws if it has left its target; after this it has none.
  void look_before_moving();
  // Polls until `stopped`. Throws if that takes far longer than the whole travel should.
  void wait_until(const std::function<bool()>& stopped) const;
  // A query's reply, proved by the connection's fence, and asked for again if none comes that is `sound`. Not
  // for commands that must not be repeated.
  std::string ask(const std::string& query, const lambert::MessageTest& sound, double extra_s = 0);

  // Recordings from before the reference was guarded hold none of the questions that do so. A driver sets
  // `older_recording_` as it opens, or names the query with which the first move now begins.
  virtual std::string position_query() const { return ""; }
  bool older_recording_ = false;

  lambert::Host host_;
  lambert::Connection connection_;

 private:
  void find_reference();
  void require_arrival(double where);
  lambert::Error failure(const std::string& what);

  lambert::Travel travel_;
  double speed_ = 0, zero_ = 0, tolerance_ = 0;  // in the unit of the travel
  std::optional<double> target_;
  struct {
    double to, speed;
    double nearest, nearest_s;  // how near it has come, and when
    bool arriving;
  } scan_{};
  bool home_first_, referenced_ = false, moved_ = false, failing_ = false;
};

}  // namespace stages
