#include "engine/live_file.hpp"

#include "runtime/threads.hpp"
#include "store/json.hpp"

namespace lambert::core {

LiveFile::LiveFile(fs::path path, const Plan& plan, const Bench& bench) : path_(std::move(path)) {
  for (const PlanAxis& axis : plan.axes) {
    const BenchDevice* device = bench.find(axis.name);
    axes_.push_back({device != nullptr && device->has(LAMBERT_ROLE_AXIS) ? device->instance.get() : nullptr});
  }
  writer_ = start_helper_thread([this](const std::stop_token& stop) { keep_writing(stop); });
}

void LiveFile::put(Json state) {
  auto shared = std::make_shared<const Json>(std::move(state));
  const std::lock_guard lock(mutex_);
  state_ = std::move(shared);
  news_.notify_one();
}

void LiveFile::set_out(std::size_t axis, double to, double real_s) {
  const std::lock_guard lock(mutex_);
  LiveAxis& moving = axes_[axis];
  std::tie(moving.to, moving.since_s, moving.takes_s) = std::tuple(to, wall_s(), real_s);
}

void LiveFile::stand_at(const std::vector<double>& positions) {
  const std::lock_guard lock(mutex_);
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    axes_[i] = {axes_[i].device, positions[i]};
    if (axes_[i].device != nullptr) axes_[i].device->passing.store(kNaN, std::memory_order_relaxed);
  }
}

// A driver that does not say where it is gets no extra query, which would change its traffic. Its position is
// reckoned from the time instead, and is marked so.
void LiveFile::describe(const LiveAxis& axis, Json& state) {
  const double reported = axis.device->passing.load(std::memory_order_relaxed);
  const bool reckoned = std::isnan(reported) && !std::isnan(axis.to);
  const double share = axis.takes_s > 0 ? std::min(1.0, (wall_s() - axis.since_s) / axis.takes_s) : 1;
  const double known = std::isnan(reported) ? axis.measured : reported;
  state["axes"][axis.device->name] = reckoned ? std::lerp(axis.measured, axis.to, share) : known;
  if (!std::isnan(axis.to)) state["moving"][axis.device->name] = {{"to", axis.to}, {"reckoned", reckoned}};
}

void LiveFile::keep_writing(const std::stop_token& stop) {
  std::shared_ptr<const Json> state;
  std::string written;
  while (!stop.stop_requested()) {
    std::unique_lock lock(mutex_);
    news_.wait_for(lock, stop, std::chrono::milliseconds(150), [&] { return state_ != state; });
    state = state_;
    const std::vector<LiveAxis> axes = axes_;
    lock.unlock();
    if (!state || stop.stop_requested()) continue;
    try {
      Json whole = *state;
      for (const char* key : {"axes", "moving"}) whole[key] = Json::object();
      for (const LiveAxis& axis : axes) {
        if (axis.device != nullptr) describe(axis, whole);
      }
      std::string text = dump(whole);
      if (text != written) replace_file(path_, text, Durability::cached);
      written = std::move(text);
    } catch (const std::exception&) {  // if the disk is at fault, the next row will say so
    }
  }
}

}  // namespace lambert::core
