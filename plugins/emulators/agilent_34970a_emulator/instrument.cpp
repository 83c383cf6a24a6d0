#include "instrument.hpp"

#include <fmt/format.h>

#include <lambert/strings.hpp>

namespace emulator {

std::string Instrument::real(double value) {
  return fmt::format("{:+.8E}", std::isinf(value) ? std::copysign(9.9e37, value) : value);
}
std::string Instrument::whole(long long value) { return fmt::format("{:+}", value); }

Instrument::Instrument(std::string identity, std::size_t queue_depth) : queue_depth_(queue_depth) {
  constexpr double kReset_s = 0.2;
  const auto wait = [this] {
    if (busy()) throw NotYet{};
  };
  const auto mask = [](const Arguments& a) { return static_cast<unsigned>(a.integer(0, 0, 255)); };
  on_query("*IDN?", [this, text = std::move(identity)](auto&) { return indefinite(text); });
  on_query("*TST?", [](auto&) { return "+0"; });
  on_query("*OPC?", [wait](auto&) { return wait(), "+1"; });
  on("*WAI", [wait](auto&) { wait(); });
  on("*OPC", [this](auto&) { events_ |= busy() ? 0 : 1; });
  on("*RST", [this](auto&) { ++resets, reset(), spend(kReset_s); });
  on("*CLS", [this](auto&) { events_ = 0, errors_.clear(); });
  on("*ESE <mask>", [this, mask](const Arguments& a) { event_mask_ = mask(a); });
  on("*SRE <mask>", [this, mask](const Arguments& a) { request_mask_ = mask(a); });
  on_query("*ESE?", [this](auto&) { return whole(event_mask_); });
  on_query("*SRE?", [this](auto&) { return whole(request_mask_); });
  on_query("*ESR?", [this](auto&) { return whole(std::exchange(events_, 0)); });
  on_query("*STB?", [this](auto&) {
    return whole((errors_.empty() ? 0 : 4) | (answered_ ? 16 : 0) | ((events_ & event_mask_) != 0 ? 32 : 0));
  });
  on_query("SYSTem:VERSion?", [](auto&) { return "1994.0"; });
  on_query("SYSTem:ERRor[:NEXT]?", [this](auto&) -> std::string {
    if (errors_.empty()) return "+0,\"No error\"";
    std::string oldest = std::move(errors_.front());
    errors_.pop_front();
    return oldest;
  });
}

void Instrument::add_remote_commands() {
  on("SYSTem:REMote", [this](auto&) { remote_ = true; });
  on("SYSTem:RWLock", [this](auto&) { remote_ = true; });
  on("SYSTem:LOCal", [this](auto&) { remote_ = false; });
}

void Instrument::power_on() {
  commands_.clear();
  errors_.clear();
  event_mask_ = request_mask_ = 0;
  events_ = 128;
  remote_ = false;
  reset();
}

void Instrument::report(const Refusal& refusal) {
  const int code = refusal.code;
  events_ |= code > 0 || (code <= -300 && code > -400) ? 8 : (code > -200 ? 32 : (code > -300 ? 16 : 4));
  if (errors_.size() < queue_depth_) return errors_.push_back(fmt::format("{:+},\"{}\"", code, refusal.text));
  errors_.back() = "-350,\"Error queue overflow\"";
}

void Instrument::on_query(std::string_view pattern, std::function<std::string(const Arguments&)> handler) {
  const std::string_view header = pattern.substr(0, pattern.find(' '));
  Command command{.query = header.ends_with('?'),
                  .takes_list = lambert::contains(pattern, "(@)"),
                  .most_arguments = static_cast<std::size_t>(std::ranges::count(pattern, '<')),
                  .handler = std::move(handler)};
  bool optional = false, fresh = true;
  for (const char c : header) {
    if (c == '[' || c == ']') optional = c == '[';
    if (lambert::contains("[]:?", std::string_view(&c, 1))) {
      fresh = true;
      continue;
    }
    if (std::exchange(fresh, false)) command.path.push_back({"", optional});
    command.path.back().text += c;
  }
  table_.push_back(std::move(command));
}

void Instrument::on(std::string_view pattern, std::function<void(const Arguments&)> handler) {
  on_query(pattern, [act = std::move(handler)](const Arguments& a) { return act(a), std::string(); });
}

bool Instrument::matches(const Command& command, std::size_t at, const std::vector<std::string>& words,
                         std::size_t word) {
  if (at == command.path.size()) return word == words.size();
  const Keyword& keyword = command.path[at];
  if (word < words.size() && is_keyword(words[word], keyword.text) &&
      matches(command, at + 1, words, word + 1))
    return true;
  return keyword.optional && matches(command, at + 1, words, word);
}

void Instrument::stream(std::string_view text) {
  if (answered_ && !streaming_) reply_ += ';';
  answered_ = streaming_ = true;
  reply_ += text;
}

void Instrument::execute(std::string_view command) {
  if (std::ranges::any_of(command, [](char c) { return (c < ' ' && c != '\t') || c > '~'; }))
    throw Refusal{-101, "Invalid character"};
  std::string_view header = command.substr(0, command.find_first_of(" \t("));
  const Arguments arguments(command.substr(header.size()));
  const bool query = header.ends_with('?'), common = header.starts_with('*');
  if (query) header.remove_suffix(1);

  // After a semicolon, a header goes on from where the one before it branched off.
  std::vector<std::string> words = common || header.starts_with(':') ? std::vector<std::string>() : path_;
  if (header.starts_with(':')) header.remove_prefix(1);
  for (const std::string_view word : lambert::split(header, ':')) words.emplace_back(word);
  const auto found = std::ranges::find_if(
      table_, [&](const Command& c) { return c.query == query && matches(c, 0, words, 0); });
  if (found == table_.end()) throw Refusal{-113, "Undefined header"};
  if (arguments.size() > found->most_arguments || (arguments.channel_list && !found->takes_list))
    throw Refusal{-108, "Parameter not allowed"};
  if (query && indefinite_) throw Refusal{-440, "Query UNTERMINATED after indefinite response"};
  if (needs_remote_ && !remote_ && !is_keyword(words.back(), "REMote") && !is_keyword(words.back(), "RWLock"))
    throw Refusal{550, "Command not allowed in local"};

  const std::string reply = found->handler(arguments);
  if (query) stream(reply);
  if (!common) path_.assign(words.begin(), words.end() - 1);
}

void Instrument::begin_line(std::string_view line) {
  const std::vector<std::string> parts = split_outside(line, ';');
  commands_.assign(parts.begin(), parts.end());
  path_.clear();
  reply_.clear();
  answered_ = streaming_ = indefinite_ = false;
}

bool Instrument::step() {
  try {
    if (!commands_.front().empty()) execute(commands_.front());
  } catch (const NotYet&) {
    return false;
  } catch (const Refusal& refusal) {
    report(refusal);
    if (refusal.code < 0 && refusal.code > -200) commands_.resize(1);  // the rest cannot be parsed
  }
  commands_.pop_front();
  streaming_ = false;
  return true;
}

}  // namespace emulator
