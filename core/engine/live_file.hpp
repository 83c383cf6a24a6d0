// The file from which the console learns how a run stands. A thread of its own writes it, so that it can
// follow an axis in mid-move, and so that a slow disk holds up no motor.
#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

#include "engine/plan.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

class LiveFile {
 public:
  LiveFile(fs::path path, const Plan& plan, const Bench& bench);

  // All but where the axes are.
  void put(Json state);
  // `axis` counts among the plan's. The move is expected to take `real_s`.
  void set_out(std::size_t axis, double to, double real_s);
  // Positions that have just been measured; they end every move.
  void stand_at(const std::vector<double>& positions);

 private:
  struct LiveAxis {
    Instance* device;  // null for an axis that is no device of its own
    double measured = kNaN, to = kNaN, since_s = 0, takes_s = 0;
  };
  static void describe(const LiveAxis& axis, Json& state);
  void keep_writing(const std::stop_token& stop);

  const fs::path path_;
  std::mutex mutex_;
  std::condition_variable_any news_;
  std::shared_ptr<const Json> state_;
  std::vector<LiveAxis> axes_;
  std::jthread writer_;
};

}  // namespace lambert::core
