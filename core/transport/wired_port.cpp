#include "transport/wired_port.hpp"

#include <fmt/format.h>

#include <set>

#include "transport/message_port.hpp"

namespace lambert::core {
namespace {

// What is left of a message when its numbers and words are taken out. Replies to one query share it.
std::string shape_of(std::string_view message) {
  std::string shape;
  for (const char c : trim(message)) {
    const bool in_number = shape.ends_with('0') && (c == 'e' || c == 'E');
    const bool letter = (c | ' ') >= 'a' && (c | ' ') <= 'z';
    const char kind = in_number || contains("0123456789+-.", {&c, 1}) ? '0' : (letter ? 'a' : c);
    if (!shape.ends_with(kind)) shape += kind;
  }
  return shape;
}

bool alike(std::string_view a, std::string_view b, const Framing& framing) {
  return framing.is_text() ? shape_of(a) == shape_of(b)
                           : a.size() == b.size() && a.substr(0, 2) == b.substr(0, 2);
}

// A command without its numbers.
std::string kind_of(std::string_view command) {
  std::string kind(command);
  std::erase_if(kind, [](char c) { return contains("0123456789+-.", {&c, 1}); });
  return kind;
}

class WiredPort final : public MessagePort {
 public:
  using MessagePort::MessagePort;

  void set_fence(const std::string& command, const std::string& reply) override {
    numbered_fence_ = {command, reply};
    if (contains(command, "{n}")) return;
    numbered_fence_ = {};
    protocol_.fence = command;
    protocol_.is_fence_reply = [reply](std::string_view heard) { return starts_as(heard, reply); };
  }
  void set_protocol(Protocol protocol) override {
    protocol_ = std::move(protocol);
    if (!protocol_.fence.empty()) numbered_fence_ = {};
  }
  void clear(std::string_view serial_bytes) override {
    distrust();
    dropping_on_fault([&] {
      link().release();
      if (link().clear(timeout_s_)) return talk_->unanswered.reset();
      if (!route_.serial || serial_bytes.empty()) return;
      wire_->write(route_.address, serial_bytes, {timeout_s_, gap_s_, 0});
      talk_->unanswered.reset();
    });
  }

  std::optional<std::string> exchange(const Exchange& e) override {
    std::optional<std::string> reply;
    try {
      dropping_on_fault([&] { reply = converse(e); });
    } catch (const Error& error) {
      if (recorder_) recorder_->record(e, error);
      throw;
    }
    if (recorder_) recorder_->record(e, reply);
    return reply;
  }

 private:
  // ---- Fences ----

  static bool starts_as(std::string_view heard, const std::string& reply) {
    return replace_all(std::string(heard), "+", "").starts_with(reply);
  }
  bool has_fence() const { return !numbered_fence_.first.empty() || !protocol_.fence.empty(); }
  // Notes a reply to the fence, and returns whether it proves that no earlier command is still unanswered.
  bool count_fence(const std::string& message) {
    keep_if_unasked(message);
    return talk_->fences.fence_heard();
  }
  void stray_fence(const std::string& message) {
    count_fence(message);
    talk_->disturbed = true;
  }

  // Sends the fence until a reply shows that all before it has been heard; `other` is given that.
  template <class Other>
  void pass_fence(double extra_s, int tries, Other other) {
    for (bool proved = false; !proved;) {
      // The numbers start from the clock, so that a reply owed to an earlier process is unlikely to match.
      const std::string number = std::to_string(++fence_number_ % 255 + 1);
      const bool numbered = !numbered_fence_.first.empty();
      const std::string command =
          numbered ? replace_all(numbered_fence_.first, "{n}", number) : protocol_.fence;
      std::optional<std::string> echo = write(command, !framing().is_text());
      talk_->fences.fence_sent();
      const double deadline_s = (asked_s_ = now_s()) + timeout_s_ + extra_s;
      std::optional<Heard> heard;
      while ((heard = next(deadline_s, framing(), echo))) {
        if (numbered && starts_as(heard->message, replace_all(numbered_fence_.second, "{n}", number))) return;
        if (is_fence_reply(heard->message)) break;
        other(heard->message);
      }
      talk_->disturbed = talk_->disturbed || !heard;
      if (heard) {
        proved = count_fence(heard->message);
      } else if (--tries == 0) {
        throw silence(command, timeout_s_ + extra_s, echo.has_value());
      } else {
        talk_->inbox.clear();
      }
    }
  }

  // ---- Getting in step ----

  // Reads the echoes and prompts of commands that were only sent.
  void read_unread() {
    for (; talk_->in_step && !talk_->unread.empty(); talk_->unread.pop_front()) {
      std::optional<std::string> echo;
      if (dialect_.echoes) echo = talk_->unread.front();
      asked_s_ = now_s();
      const auto heard = next(asked_s_ + timeout_s_, framing(), echo, !dialect_.prompts);
      if (echo || (dialect_.prompts && !heard)) distrust();
    }
    talk_->unread.clear();
  }

  // What is waiting before a command answers nothing, but may show that the last reply was not the true one.
  void read_waiting(const Exchange& e) {
    const double end_s = now_s() + timeout_s_;
    while (const auto message = talk_->in_step && now_s() < end_s ? overhear(0, framing(e)) : std::nullopt) {
      if (is_fence_reply(*message)) {
        stray_fence(*message);
        continue;
      }
      drop(*message);
      const auto last = talk_->unproved;
      if (last && *message == last->second) continue;
      const bool rival = last && !stopping_ && alike(*message, last->second, framing(e));
      if (last && !rival && !has_fence()) continue;
      distrust();
      if (rival) {
        throw fault(
            fmt::format("{} sent both '{}' and '{}' after '{}', so the last reading may be another command's",
                        route_.label, spelt_out(last->second), spelt_out(*message), spelt_out(last->first)));
      }
    }
    if (talk_->inbox.holds_something(framing(e))) distrust();
  }

  // Without a fence, only the reply itself shows that it is no longer to come.
  void await_unanswered(const Exchange& e) {
    constexpr double kPatience = 3;
    const double within_s = kPatience * (timeout_s_ + e.extra_s);
    const bool same_query = talk_->unanswered == e.command;
    for (const double end_s = now_s() + within_s; const auto late = overhear(end_s - now_s(), framing(e));) {
      drop(*late);
      if (!same_query || e.takes(*late)) return;
    }
    throw fault(fmt::format(
        "no reply from {} to '{}' within {:.3g} s, and a later one could be taken for another command's. {}",
        route_.label, spelt_out(*talk_->unanswered), within_s + timeout_s_ + e.extra_s, route_.advice));
  }

  void wait_for_silence(const Exchange& e, double quiet_s) {
    wait_for_silence(e, quiet_s, [&](const std::string& stale) { drop(stale); });
  }
  template <class Other>
  void wait_for_silence(const Exchange& e, double quiet_s, Other other) {
    for (const double end_s = now_s() + 5 * timeout_s_; const auto stale = overhear(quiet_s, framing(e));) {
      is_fence_reply(*stale) ? stray_fence(*stale) : other(*stale);
      if (now_s() > end_s) {
        throw fault(fmt::format(
            "{} keeps sending unasked ('{}'); check the baud rate, and that it is the right instrument",
            route_.label, spelt_out(*stale)));
      }
    }
  }

  void get_in_step(const Exchange& e) {
    Talk& talk = *talk_;
    const bool asked_link = link().must_be_asked();
    if (!asked_link) {
      read_unread();
      read_waiting(e);
    }
    if (talk.inbox.holds_something(framing(e))) distrust();
    // A command of a new kind may turn out to be answered, though its driver does not expect that.
    const bool untried = e.has(LAMBERT_PROVE) && !stopping_ && !untried_.empty();
    if (talk.in_step && !untried) return;

    const bool was_in_step = std::exchange(talk.in_step, false);
    talk.unproved.reset();
    dropped_.reset();
    if (asked_link && talk.unanswered && link().clear(timeout_s_)) talk.unanswered.reset();
    if (has_fence()) {
      // The start of a late reply stays, so that the rest of it cannot pass for a message.
      if (!talk.unanswered || asked_link || !framing().is_text()) talk.inbox.clear();
      pass_fence(e.extra_s, 1, [&](const std::string& stale) { drop(stale); });
    } else if (!asked_link) {
      if (talk.unanswered && e.has(LAMBERT_PROVE) && !stopping_) await_unanswered(e);
      const double quiet_s = was_in_step || untried ? std::min(timeout_s_, 1.0) : timeout_s_;
      wait_for_silence(e, stopping_ ? 5 * kMoment_s : (talk.fresh && !untried ? kMoment_s : quiet_s));
    }
    if (!has_fence()) talk.inbox.clear();
    if (untried && !dropped_) silent_.merge(untried_);
    if (untried) untried_.clear();
    talk.unanswered.reset();
  }

  // A reply to a fence that is still on its way would vouch for any stray that came before it.
  template <class Other>
  void let_fences_pass(const Exchange& e, Other other) {
    if (!talk_->disturbed || stopping_ || protocol_.fence.empty() || link().must_be_asked()) return;
    talk_->in_step = false;
    wait_for_silence(e, timeout_s_, other);
    talk_->disturbed = false;
  }

  // ---- Exchanges ----

  std::optional<std::string> converse(const Exchange& e) {
    if (!e.command) return receive(e);
    if (e.has(LAMBERT_NO_REPLY)) return send(e), std::nullopt;
    services_.clock.check();
    Talk& talk = *talk_;
    const bool can_lag = link().can_lag();
    if (can_lag && !e.has(LAMBERT_TAGGED)) {
      get_in_step(e);
      if (e.has(LAMBERT_PROVE)) let_fences_pass(e, [&](const std::string& stale) { drop(stale); });
    } else if (!can_lag || talk.unanswered) {
      talk.inbox.clear();
    }
    talk.in_step = talk.fresh = false;
    talk.unproved.reset();
    const std::string reply = ask(e);
    talk.unanswered.reset();
    if (link().can_lag() && !e.has(LAMBERT_TAGGED) && *e.command != protocol_.fence) {
      prove(e, reply);
    } else {
      talk.in_step = true;
    }
    return reply;
  }

  std::string ask(const Exchange& e) {
    const bool is_fence = !protocol_.fence.empty() && *e.command == protocol_.fence;
    std::optional<std::string> echo = write(*e.command, e.has(LAMBERT_BARE));
    talk_->unanswered = *e.command;
    is_fence ? talk_->fences.fence_sent() : talk_->fences.command_sent();
    dropped_.reset();
    const double deadline_s = (asked_s_ = now_s()) + timeout_s_ + e.extra_s;
    while (auto heard = next(deadline_s, framing(e), echo)) {
      const bool fence_reply = is_fence_reply(heard->message);
      if (fence_reply == is_fence && !heard->before_echo && e.takes(heard->message)) {
        is_fence ? void(talk_->fences.fence_heard()) : talk_->fences.reply_heard();
        return std::move(heard->message);
      }
      fence_reply ? stray_fence(heard->message) : drop(heard->message);
    }
    talk_->disturbed = true;
    // What came was most likely the reply, garbled; but the true one may follow the next.
    if (dropped_ && !has_fence()) talk_->unanswered.reset(), wary_ = true;
    throw silence(*e.command, timeout_s_ + e.extra_s, echo.has_value());
  }

  // Throws if another message could just as well be the reply.
  void prove(const Exchange& e, const std::string& reply) {
    std::optional<std::string> rival;
    const auto weigh = [&](const std::string& other) {
      drop(other);
      if (!other.empty() && other != reply && e.takes(other)) rival = other;
    };
    if (e.has(LAMBERT_PROVE) && has_fence()) {
      try {
        pass_fence(0, 2, weigh);
        let_fences_pass(e, weigh);
      } catch (const Error&) {
        distrust();
        throw;
      }
    } else if (e.has(LAMBERT_PROVE) && !link().must_be_asked()) {
      const double end_s = now_s() + listening_s(e, reply);
      while (const auto other = rival ? std::nullopt : overhear(end_s - now_s(), framing(e))) weigh(*other);
    }
    if (rival) {
      distrust();
      throw Error(LAMBERT_TIMEOUT, fmt::format("{} sent both '{}' and '{}' after '{}'", route_.label,
                                               spelt_out(reply), spelt_out(*rival), spelt_out(*e.command)));
    }
    const bool proved = e.has(LAMBERT_PROVE) && has_fence();
    // A driver that does not ask for proof may know that it reads only the first line of several.
    if (!proved && (e.has(LAMBERT_PROVE) || !talk_->inbox.holds_something(framing(e))))
      talk_->unproved.emplace(*e.command, reply);
    talk_->in_step = true;
  }

  // A stray message gives itself away by coming too early, or by repeating the last reply. The true reply is
  // then waited for, as long as one takes.
  double listening_s(const Exchange& e, const std::string& reply) {
    const double took_s = now_s() - asked_s_;
    double& usual_s = usual_s_[kind_of(*e.command)];
    const bool early = took_s < usual_s / 2, repeated = std::exchange(last_reply_, reply) == reply;
    const double patience = early && repeated ? 5 : (early || repeated ? 1.5 : 0);
    const double listen_s = std::min(patience * usual_s, timeout_s_ + e.extra_s);
    usual_s = std::max(took_s, 0.8 * usual_s);
    return std::exchange(wary_, false) && !stopping_ ? timeout_s_ + e.extra_s : listen_s;
  }

  void send(const Exchange& e) {
    const std::optional<std::string> echo = write(*e.command, e.has(LAMBERT_BARE));
    Talk& talk = *talk_;
    // What comes next may answer this command, so it says nothing of the last query; unless it is here
    // already.
    talk.unproved.reset();
    if (dialect_.prompts || echo) {
      if (talk.unread.size() >= kUnaskedKept) distrust(), talk.unread.clear();
      if (echo || !e.has(LAMBERT_BARE)) talk.unread.push_back(echo.value_or(""));
    }
    if (std::string kind = kind_of(*e.command); !silent_.contains(kind) && !dialect_.prompts) {
      talk.fences.command_sent();
      if (silent_.size() + untried_.size() < kUnaskedKept * 16) untried_.insert(std::move(kind));
    }
    if (!echo || !e.has(LAMBERT_PROVE)) return;

    std::optional<std::string> due = echo;
    dropped_.reset();
    const double deadline_s = (asked_s_ = now_s()) + timeout_s_ + e.extra_s;
    while (const auto early = next(deadline_s, framing(e), due, true)) {
      is_fence_reply(early->message) ? stray_fence(early->message) : drop(early->message);
    }
    talk.unread.clear();
    if (due || dialect_.prompts) distrust();
    if (due) throw silence(*e.command, timeout_s_ + e.extra_s, true);
  }

  std::optional<std::string> receive(const Exchange& e) {
    talk_->unproved.reset();
    const double end_s = now_s() + e.extra_s;
    for (bool more = e.extra_s > 0 || !link().must_be_asked();;) {
      for (; !unasked_.empty(); unasked_.pop_front()) {
        if (!e.takes(unasked_.front())) continue;
        std::string message = std::move(unasked_.front());
        unasked_.pop_front();
        return message;
      }
      if (auto message = talk_->inbox.take(framing(e))) {
        if (is_fence_reply(*message)) {
          stray_fence(*message);
        } else if (!keep_if_unasked(*message) && !message->empty()) {
          unasked_.push_back(std::move(*message));
        }
      } else if (!more || !read_more(end_s, framing(e), 0)) {
        return std::nullopt;
      }
    }
  }

  std::pair<std::string, std::string> numbered_fence_;
  std::uint64_t fence_number_ = static_cast<std::uint64_t>(wall_s() * 1e3);
  std::set<std::string> untried_, silent_;  // kinds of command: sent, and known to get no reply
  std::map<std::string, double> usual_s_;   // how long each kind of query takes
  std::string last_reply_;
  bool wary_ = false;
};

}  // namespace

std::unique_ptr<Port> wired_port(const Value& settings, std::shared_ptr<Wire> wire,
                                 std::shared_ptr<Talk> talk, Services& services) {
  return std::make_unique<WiredPort>(settings, std::move(wire), std::move(talk), services);
}

}  // namespace lambert::core
