#include "wire.hpp"

namespace emulator {
namespace {

constexpr double kBoot_s = 0.4, kUsualLateness_s = 0.8, kUsualEcho_s = 0.02, kSplitGap_s = 0.05;
constexpr double kHeedWithin_s = 0.5;  // what comes later than this after XOFF is from a port that ignores it
constexpr std::size_t kBusyAt = 100, kMostSent = std::size_t{1} << 20;
constexpr char kDeviceClear = 0x03, kResume = 0x11, kHold = 0x13;

}  // namespace

void Wire::forget() {
  partial_.clear();
  lines_.clear();
  replies_.clear();
  posted_.clear();
  overflowed_ = parsed_ = lost_ = instrument_.held = false;
  control_flow(now_s_);
}

void Wire::accept(std::string_view received) {
  if (sent_.empty()) character_due_s_ = std::max(character_due_s_, now_s_ + options.character_s);
  for (const char c : received) {
    if (c == kResume || c == kHold) {
      instrument_.held = c == kHold;
    } else if (sent_.size() < kMostSent) {
      sent_.push_back(c);
      if (options.flow == Flow::xon_xoff && now_s_ > paused_s_ + kHeedWithin_s) pass_pause();
    }
  }
  // A program that clears the device first drops what flow control has kept back.
  if (const auto clear = std::ranges::find(sent_, kDeviceClear); paused_ && heeded_ && clear != sent_.end()) {
    sent_.erase(sent_.begin(), clear);
    pass_pause();
  }
}

void Wire::pass_pause() {
  if (paused_ && std::exchange(heeded_, false)) character_due_s_ = std::max(character_due_s_, now_s_);
}

std::size_t Wire::buffered() const {
  std::size_t count = partial_.size();
  for (const std::string& line : lines_) count += line.size() + 1;
  return count;
}

void Wire::control_flow(double time_s) {
  // An idle instrument parses a line as it comes.
  const std::size_t in_hand = instrument_.in_line() ? 0 : (lines_.empty() ? partial_ : lines_.front()).size();
  const bool pause = options.flow != Flow::none && buffered() - in_hand >= (paused_ ? kBusyAt / 2 : kBusyAt);
  if (pause == paused_) return;
  paused_ = pause;
  paused_s_ = now_s_;
  heeded_ = true;
  character_due_s_ = std::max(character_due_s_, time_s);
  if (options.flow == Flow::xon_xoff) due_ += pause ? kHold : kResume;
}

void Wire::take_character() {
  const double time_s = std::exchange(character_due_s_, character_due_s_ + options.character_s);
  const char c = sent_.front();
  sent_.pop_front();
  if (c == kDeviceClear) return forget(), instrument_.device_clear();

  if (buffered() >= options.buffer && !std::exchange(overflowed_, true))
    instrument_.report({521, "Communications: input buffer overflow"});
  if (c != '\n') {
    if (!overflowed_) partial_ += c;
  } else if (std::exchange(overflowed_, false)) {
    partial_.clear();  // a line with a hole in it is dropped
  } else {
    if (lines_.empty() && !instrument_.in_line()) work_due_s_ = std::max(work_due_s_, time_s);
    lines_.push_back(std::exchange(partial_, ""));
  }
  control_flow(time_s);
}

void Wire::begin_line() {
  std::string line = std::move(lines_.front());
  lines_.pop_front();
  if (strikes("framing_error") > 0) return instrument_.report({511, "Communications: RS-232 framing error"});
  if (strikes("garbled_command") > 0) line.insert(line.size() / 2, 1, '\xff');
  instrument_.begin_line(line);
}

// A command takes effect once it has been parsed. False if the instrument is waiting for something.
bool Wire::work() {
  if (!instrument_.in_line()) return begin_line(), control_flow(work_due_s_), true;
  if (!std::exchange(parsed_, true)) {
    work_due_s_ += options.command_s / (instrument_.next_is_common() ? 10 : 1);
    return true;
  }
  const bool done = instrument_.step();
  parsed_ = !done;
  work_due_s_ = (done ? work_due_s_ : now_s_) + instrument_.take_extra_s();
  if (instrument_.answered() && (!done || !instrument_.in_line())) post(instrument_.take_reply(), done);
  control_flow(work_due_s_);
  return done;
}

void Wire::queue(const std::string& bytes, double delay_s, bool split) {
  double due_s = std::max(work_due_s_, replies_.empty() ? 0 : replies_.back().due_s) + delay_s;
  const std::size_t piece = split ? (bytes.size() + 2) / 3 : 64;
  for (std::size_t at = 0; at < bytes.size(); at += piece) {
    std::string part = bytes.substr(at, piece);
    due_s += static_cast<double>(part.size()) * options.character_s + (split && at > 0 ? kSplitGap_s : 0);
    replies_.push_back({due_s, std::move(part)});
  }
}

// Faults strike a reply as it starts.
void Wire::post(std::string text, bool ends) {
  const auto lasting = [](double seconds, double usual_s) { return std::isinf(seconds) ? usual_s : seconds; };
  const bool starts = posted_.empty() && !text.empty();
  if (starts && instrument_.held && !replies_.empty()) {
    replies_.clear();
    instrument_.report({-410, "Query INTERRUPTED"});
  }
  if (starts) lost_ = strikes("lost_reply") > 0;
  const bool at_risk = starts && !lost_;
  if (at_risk && strikes("garbled_reply") > 0)
    text[text.size() / 2] = static_cast<char>(text[text.size() / 2] ^ 0xC0);
  if (ends) text += options.reply_end;
  const double lateness_s = at_risk ? lasting(strikes("late_reply"), kUsualLateness_s) : 0;
  if (!lost_) queue(text, lateness_s, at_risk && strikes("split_reply") > 0);
  if (posted_.size() < kMostSent) posted_ += text;
  if (!ends) return;
  if (const double after_s = strikes("doubled_reply"); after_s > 0)
    queue(posted_, lasting(after_s, kUsualEcho_s), false);
  posted_.clear();
}

std::string_view Wire::exchange(std::string_view received, double now_s) {
  now_s_ = now_s;
  due_.clear();
  instrument_.advance_to(now_s);
  if (const double boot_s = strikes("restart"); boot_s > 0) {
    sent_.clear();
    forget();
    instrument_.power_on();
    deaf_until_s_ = now_s + (std::isinf(boot_s) ? kBoot_s : boot_s);
  }
  if (strikes("card_fault") > 0) instrument_.report({913, "Module reported nonvolatile memory fault"});
  if (strikes("stray_xoff") > 0) due_ += kHold;
  plugged_ = !faults_.active("unplugged", now_s, options.port);
  if (!plugged_) sent_.clear(), partial_.clear();
  if (plugged_ && now_s >= deaf_until_s_) accept(received);

  for (bool waiting = false;;) {
    const bool can_take = !sent_.empty() && !(paused_ && heeded_) && character_due_s_ <= now_s,
               can_work = !waiting && (instrument_.in_line() || !lines_.empty()) && work_due_s_ <= now_s;
    if (can_work && (!can_take || work_due_s_ <= character_due_s_)) {
      waiting = !work();
    } else if (can_take) {
      take_character();
    } else {
      break;
    }
  }

  for (; !instrument_.held && !replies_.empty() && replies_.front().due_s <= now_s; replies_.pop_front())
    due_ += replies_.front().bytes;
  return due_;
}

}  // namespace emulator
