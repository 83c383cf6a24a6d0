#include "transport/message_port.hpp"

#include <fmt/format.h>

#include "runtime/log.hpp"
#include "runtime/stop.hpp"
#include "text/limits.hpp"

namespace lambert::core {

MessagePort::MessagePort(const Value& settings, std::shared_ptr<Wire> wire, std::shared_ptr<Talk> talk,
                         Services& services)
    : route_(route_of(settings)),
      dialect_(settings),
      timeout_s_(settings.number_of("timeout")),
      gap_s_(settings.number_of("gap")),
      wire_(std::move(wire)),
      talk_(std::move(talk)),
      services_(services) {}

void MessagePort::open(const PortOptions& options) {
  if (!options.record_to.empty()) recorder_.emplace(options.record_to, services_);
  if (!joined_) {
    wire_->join(options.take_over);
    talk_->listeners.push_back({&protocol_, &unasked_});
    joined_ = true;
  }
  link();
}

void MessagePort::close() {
  if (!std::exchange(joined_, false)) return;
  std::erase_if(talk_->listeners, [&](const Talk::Listener& other) { return other.unasked == &unasked_; });
  if (talk_->listeners.empty()) *talk_ = {};
  unasked_.clear();
  wire_->leave();
}

void MessagePort::distrust() {
  talk_->in_step = false;
  talk_->unproved.reset();
  talk_->fences.reply_doubted();
}

Link& MessagePort::link() {
  Link& link = wire_->link(route_.address);
  if (std::exchange(talk_->opening, wire_->openings()) != wire_->openings()) {
    talk_->inbox.clear();
    talk_->unread.clear();
    distrust();
  }
  return link;
}

Framing MessagePort::framing(const Exchange& e) const {
  return {e.reply_end.empty() ? dialect_.reply_end : e.reply_end, e.exactly,
          protocol_.frame ? &protocol_.frame : nullptr};
}

std::optional<std::string> MessagePort::write(std::string_view command, bool bare) {
  Link& open_link = link();
  if (std::exchange(held_back_, false)) open_link.release();
  used_s_ = now_s();
  const std::string bytes = std::string(command) + (bare ? "" : dialect_.send_end);
  wire_->write(route_.address, bytes, {timeout_s_, gap_s_, protocol_.quiet_s});
  if (!dialect_.echoes) return std::nullopt;
  return bytes;
}

bool MessagePort::read_more(double deadline_s, const Framing& framing, double patience_s) {
  constexpr double kLongestReply_s = 60;
  Inbox& inbox = talk_->inbox;
  if (inbox.bytes.size() > limits::kReplyBytes) {
    throw fault(fmt::format("a reply from {} passed the limit of {} MiB; check reply_end", route_.label,
                            limits::kReplyBytes / limits::kMiB));
  }
  if (now_s() > deadline_s + kLongestReply_s) return false;
  if (inbox.holds_something(framing)) deadline_s = std::max(deadline_s, heard_s_ + patience_s);
  if (!wire_->read(route_.address, inbox.bytes, deadline_s - now_s(), framing.exactly)) return false;
  heard_s_ = now_s();
  if (stopping_) Shield::renew();
  inbox.ended = link().message_ended();
  checkpoint();
  return true;
}

bool MessagePort::keep_if_unasked(const std::string& message) {
  if (!protocol_.unasked || !protocol_.unasked(message)) return false;
  for (const auto& [protocol, kept] : talk_->listeners) {
    if (!protocol->unasked || !protocol->unasked(message)) continue;
    kept->push_back(message);
    if (kept->size() > kUnaskedKept) kept->pop_front();
  }
  return true;
}

bool MessagePort::sift(std::string& message, const Framing& framing) {
  if (!protocol_.unasked || is_fence_reply(message)) return true;
  if (!framing.is_text() || !dialect_.prompts) return !keep_if_unasked(message);
  std::string rest;
  for (const std::string_view line : split(message, '\n')) {
    if (!keep_if_unasked(std::string(line))) rest.append(rest.empty() ? "" : "\n").append(line);
  }
  message = rest;
  return true;
}

std::optional<MessagePort::Heard> MessagePort::next(double deadline_s, const Framing& framing,
                                                    std::optional<std::string>& echo, bool only_echo) {
  Inbox& inbox = talk_->inbox;
  for (;;) {
    bool unfinished = false;
    if (echo) {
      const std::size_t length = framing.is_text() ? echo->find_last_not_of("\r\n") + 1 : echo->size();
      const Inbox::Echo found = inbox.take_echo({echo->data(), length}, length < echo->size());
      if (found == Inbox::Echo::taken) echo.reset();
      if (!echo && only_echo) return std::nullopt;
      unfinished = found == Inbox::Echo::unfinished;
    }
    if (auto message = unfinished ? std::nullopt : inbox.take(framing)) {
      const bool end_of_echo = message->empty() && dialect_.echoes && !dialect_.prompts;
      if (!end_of_echo && sift(*message, framing)) return Heard{std::move(*message), echo.has_value()};
    } else if (!read_more(deadline_s, framing, deadline_s > asked_s_ ? timeout_s_ : kMoment_s)) {
      return std::nullopt;
    }
  }
}

std::optional<std::string> MessagePort::overhear(double within_s, const Framing& framing) {
  std::optional<std::string> no_echo;
  asked_s_ = now_s();
  const double deadline_s = asked_s_ + within_s;
  while (auto heard = next(deadline_s, framing, no_echo)) {
    if (!heard->message.empty()) return std::move(heard->message);
  }
  return std::nullopt;
}

void MessagePort::drop(const std::string& message) {
  log::debug(fmt::format("{}: dropped '{}', which answers nothing asked", route_.label, spelt_out(message)));
  dropped_ = message;
}

Error MessagePort::silence(std::string_view command, double waited_s, bool echo_due) const {
  const std::string& partial = talk_->inbox.bytes;
  std::string heard = "no reply", advice = route_.advice;
  if (talk_->inbox.holds_something(framing())) {
    heard = fmt::format("only '{}' in reply", spelt_out(partial));
    const bool other_end = framing().is_text() && std::ranges::all_of(partial, [](char c) { return c > 0; });
    if (other_end) {
      advice = fmt::format("It did not end in '{}': check reply_end{}", spelt_out(dialect_.reply_end),
                           partial.ends_with('\r') ? ", which may have to be cr" : " and prompt");
    }
  } else if (dropped_) {
    heard = fmt::format("only '{}' in reply", spelt_out(*dropped_));
    advice = "That is not the reply that was expected";
    if (echo_due) advice = "The command did not come back: check echo, and the port's settings";
    if (!dialect_.echoes && *dropped_ == command)
      advice = "It repeats commands: give the connection 'echo: yes'";
  } else if (heard_s_ == 0 && framing().is_text() && !dialect_.send_end.empty()) {
    advice +=
        fmt::format(". Commands end in '{}'; it may want another send_end", spelt_out(dialect_.send_end));
  }
  return {LAMBERT_TIMEOUT, fmt::format("{} from {} to '{}' within {:.3g} s. {}", heard, route_.label,
                                       spelt_out(command), waited_s, advice)};
}

}  // namespace lambert::core
