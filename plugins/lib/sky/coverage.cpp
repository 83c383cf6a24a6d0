#include "sky/coverage.hpp"

#include "sky/period.hpp"

namespace sky {
namespace {

std::string minute_text(double utc_s) {
  const int day = solar_day(utc_s, 0), minute = static_cast<int>((utc_s - day * kDay_s) / 60);
  return fmt::format("{} {:02}:{:02}", date_text(day), minute / 60, minute % 60);
}

}  // namespace

void Coverage::begin(std::string file) {
  files_.push_back(std::move(file));
  pending_.clear();
  known_from_s_ = lambert::kNaN;
  step_s_ = 0;
  repeats_ = 0;
}

void Coverage::look_up(double time_s) {
  const auto next = runs_.upper_bound(time_s);
  const Run* before = next == runs_.begin() ? nullptr : &std::prev(next)->second;
  known_ = before != nullptr && time_s <= before->last_s ? before : nullptr;
  known_from_s_ = time_s;
  known_to_s_ = known_ != nullptr ? known_->last_s : (next == runs_.end() ? lambert::kInfinity : next->first);
}

bool Coverage::repeats(double time_s) {
  if (!(time_s >= known_from_s_ && time_s < known_to_s_)) look_up(time_s);
  if (known_ != nullptr) {
    if (repeats_++ == 0) repeated_ = {time_s, time_s, known_->file};
    repeated_.last_s = time_s;
    return true;
  }
  // A gap, which another file may fill, is a step of over a minute that is unlike the one before it.
  const double step_s = pending_.empty() ? -1 : time_s - pending_.back().last_s;
  if (step_s >= 0 && (step_s <= 60 || std::abs(step_s - step_s_) < 0.1 * step_s)) {
    pending_.back().last_s = time_s;
  } else {
    pending_.push_back({time_s, time_s, files_.size() - 1});
  }
  step_s_ = step_s;
  return false;
}

void Coverage::insert(Run run) {
  auto at = runs_.upper_bound(run.last_s);
  while (at != runs_.begin() && std::prev(at)->second.last_s >= run.first_s) {
    --at;
    run = {std::min(run.first_s, at->second.first_s), std::max(run.last_s, at->second.last_s), run.file};
    at = runs_.erase(at);
  }
  runs_.emplace(run.first_s, run);
}

std::string Coverage::end() {
  for (const Run& run : pending_) insert(run);
  if (repeats_ == 0) return "";
  return fmt::format("it overlaps {}: {} of its rows, from {} to {} UTC, repeat times that were read before",
                     files_[repeated_.file], repeats_, minute_text(repeated_.first_s),
                     minute_text(repeated_.last_s));
}

}  // namespace sky
