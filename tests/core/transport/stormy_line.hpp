// A line on virtual time that does to an instrument's replies what real lines and instruments do, at random.
#pragma once

#include <deque>
#include <random>

#include "storm_instruments.hpp"
#include "transport/wire.hpp"

namespace storm {

enum class Mishap { late, lost, doubled, garbled, torn, chatter, old_reply };

// Replies keep their order. An old reply is never the only thing to come in answer to a command, since
// without numbered commands nobody could tell it from the true one.
class Line final : public lambert::core::Medium {
 public:
  Line(Instrument& instrument, lambert::core::Clock& clock, std::vector<Mishap> kinds, unsigned seed)
      : instrument_(instrument), clock_(clock), kinds_(std::move(kinds)), random_(seed) {}

  std::unique_ptr<lambert::core::Link> open(const lambert::core::Value& settings,
                                            bool /*exclusive*/) override {
    timeout_s_ = settings.number_of("timeout");
    return std::make_unique<End>(*this);
  }
  double now_s() override { return clock_.now_s(); }
  void pause_until(double time_s) override { clock_.advance_to(time_s); }
  void drain() {
    pause_until(free_s_);
    pieces_.clear();
  }

  long exchanges = 0, mishaps = 0;

 private:
  struct End final : lambert::core::Link {
    explicit End(Line& whole) : line(whole) {}
    void write(std::string_view bytes, double /*timeout_s*/) override { line.carry(bytes); }
    bool read(std::string& into, double timeout_s, std::size_t /*expected*/) override {
      const double end_s = line.now_s() + std::max(0.0, timeout_s);
      const bool arrives = !line.pieces_.empty() && line.pieces_.front().first <= end_s;
      line.pause_until(arrives ? line.pieces_.front().first : end_s);
      if (!arrives) return false;
      into += line.pieces_.front().second;
      line.pieces_.pop_front();
      return true;
    }
    Line& line;
  };

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() % 4096) / 4096;
  }
  void say(double after_s, std::string bytes) {
    free_s_ = std::max(free_s_, now_s()) + after_s;
    pieces_.emplace_back(free_s_, std::move(bytes));
  }

  void carry(std::string_view bytes) {
    if (instrument_.echoes) say(1e-3, std::string(bytes));
    std::string reply = instrument_.hear(bytes);
    if (reply.empty()) return;
    ++exchanges;
    constexpr unsigned kOneIn = 25;
    const bool after_double = std::exchange(doubled_, false);
    if (random_() % kOneIn == 0) {
      spoil(kinds_[random_() % kinds_.size()], reply, after_double);
    } else {
      say(between(0.01, 0.02), reply);
    }
    if (instrument_.measured) old_ = std::move(reply);
  }

  void spoil(Mishap mishap, std::string reply, bool after_double) {
    ++mishaps;
    const double usual_s = between(0.01, 0.02);
    const std::size_t cut = random_() % reply.size();
    if (after_double && !instrument_.has_fence) mishap = Mishap::torn;
    switch (mishap) {
      case Mishap::late:
        return say(between(0.2, 4) * timeout_s_, reply);
      case Mishap::lost:
        return;
      case Mishap::doubled:
        doubled_ = true;
        say(usual_s, reply);
        return say(between(0, instrument_.has_fence ? 2 * timeout_s_ : 0.004), reply);
      case Mishap::garbled:
        reply[cut] = '\xff';
        return say(usual_s, reply);
      case Mishap::torn:
        if (cut > 0) say(usual_s, reply.substr(0, cut));
        return say(between(0.01, after_double ? 0.01 : 2 * timeout_s_), reply.substr(cut));
      case Mishap::chatter:
        say(between(0, 0.01), instrument_.chatter);
        return say(usual_s, reply);
      case Mishap::old_reply:
        if (!old_.empty()) say(between(0, 0.02), old_);
        return say(between(0, 1.5 * timeout_s_), reply);
    }
  }

  Instrument& instrument_;
  lambert::core::Clock& clock_;
  std::vector<Mishap> kinds_;
  std::mt19937 random_;
  std::deque<std::pair<double, std::string>> pieces_;  // with the time at which each arrives
  std::string old_;
  double free_s_ = 0, timeout_s_ = 1;
  bool doubled_ = false;
};

}  // namespace storm
