#include "wire.hpp"

namespace emulator {
namespace {

constexpr double kParse_s = 0.001, kBoot_s = 0.4, kUsualLateness_s = 0.8, kSplitGap_s = 0.05;
constexpr std::size_t kLongestLine = 4096, kMostLines = 1000;
constexpr char kDeviceClear = 0x03, kResume = 0x11, kHold = 0x13;

}  // namespace

void Wire::forget() {
  partial_.clear();
  lines_.clear();
  replies_.clear();
  executing_ = held_ = false;
}

void Wire::take(char c, double now_s) {
  arriving_s_ = std::max(arriving_s_, now_s) + character_s_;
  if (c == kDeviceClear) {
    forget();
    instrument_.device_clear();
  } else if (c == kResume || c == kHold) {
    held_ = c == kHold;
  } else if (c != '\n') {
    if (partial_.size() <= kLongestLine) partial_ += c;
  } else if (partial_.size() > kLongestLine || lines_.size() > kMostLines) {
    partial_.clear();
    instrument_.report({521, "Communications: input buffer overflow"});
  } else {
    lines_.push_back({arriving_s_ + kParse_s, std::exchange(partial_, "")});
  }
}

void Wire::post(std::string reply, double now_s) {
  if (faults_.strikes("lost_reply", now_s, port_) > 0) return;
  if (faults_.strikes("garbled_reply", now_s, port_) > 0)
    reply[reply.size() / 2] = static_cast<char>(reply[reply.size() / 2] ^ 0xC0);
  reply += reply_end_;
  const double lateness_s = faults_.strikes("late_reply", now_s, port_);
  double due_s = std::max(now_s, replies_.empty() ? 0 : replies_.back().due_s) +
                 (std::isinf(lateness_s) ? kUsualLateness_s : lateness_s);
  const bool split = faults_.strikes("split_reply", now_s, port_) > 0;
  const std::size_t piece = split ? (reply.size() + 2) / 3 : 64;
  for (std::size_t at = 0; at < reply.size(); at += piece) {
    std::string bytes = reply.substr(at, piece);
    due_s += static_cast<double>(bytes.size()) * character_s_ + (split && at > 0 ? kSplitGap_s : 0);
    replies_.push_back({due_s, std::move(bytes)});
  }
}

std::string_view Wire::exchange(std::string_view received, double now_s) {
  instrument_.advance_to(now_s);
  if (const double boot_s = faults_.strikes("restart", now_s, port_); boot_s > 0) {
    forget();
    instrument_.power_on();
    deaf_until_s_ = now_s + (std::isinf(boot_s) ? kBoot_s : boot_s);
  }
  plugged_ = !faults_.active("unplugged", now_s, port_);
  if (!plugged_) partial_.clear();
  if (plugged_ && now_s >= deaf_until_s_) {
    for (const char c : received) take(c, now_s);
  }

  while (executing_ || (!lines_.empty() && lines_.front().due_s <= now_s)) {
    if (!executing_) {
      instrument_.begin_line(lines_.front().bytes);
      lines_.pop_front();
    }
    std::string reply;
    executing_ = !instrument_.continue_line(reply);
    if (executing_) break;
    if (!reply.empty()) post(std::move(reply), now_s);
  }

  due_.clear();
  for (; !held_ && !replies_.empty() && replies_.front().due_s <= now_s; replies_.pop_front())
    due_ += replies_.front().bytes;
  return due_;
}

}  // namespace emulator
