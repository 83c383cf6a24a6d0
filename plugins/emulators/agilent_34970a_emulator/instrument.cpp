#include "instrument.hpp"

#include <fmt/format.h>

#include <utility>

#include <lambert/strings.hpp>

namespace emulator {
namespace {

using lambert::lower;
using lambert::trim;

constexpr Refusal kMissing{-109, "Missing parameter"}, kUndefined{-113, "Undefined header"};

std::string_view short_form(std::string_view keyword) {
  return keyword.substr(0, keyword.find_first_of("abcdefghijklmnopqrstuvwxyz"));
}

// Splits where the separator stands outside quotes and brackets.
std::vector<std::string> split_outside(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  char closing = 0;
  for (const char c : text) {
    if (closing == 0 && c == separator) {
      parts.emplace_back();
      continue;
    }
    parts.back() += c;
    if (c == closing) {
      closing = 0;
    } else if (closing == 0 && (c == '"' || c == '\'' || c == '(')) {
      closing = c == '(' ? ')' : c;
    }
  }
  for (std::string& part : parts) part = std::string(trim(part));
  return parts;
}

std::optional<double> parse_value(const std::string& text) {
  if (text.size() > 2 && text[0] == '#') {
    unsigned value = 0;
    const int base = text[1] == 'h' ? 16 : (text[1] == 'q' ? 8 : 2);
    const auto [end, error] = std::from_chars(text.data() + 2, text.data() + text.size(), value, base);
    return error == std::errc() && *end == '\0' ? std::optional<double>(value) : std::nullopt;
  }
  for (const auto& [suffix, scale] : {std::pair<std::string_view, double>("", 1),
                                      {"mv", 1e-3},
                                      {"ms", 1e-3},
                                      {"ma", 1e-3},
                                      {"v", 1},
                                      {"s", 1},
                                      {"a", 1}}) {
    const auto value = text.ends_with(suffix)
                           ? lambert::to_number(text.substr(0, text.size() - suffix.size()))
                           : std::nullopt;
    if (value) return *value * scale;
  }
  return std::nullopt;
}

}  // namespace

bool is_keyword(std::string_view word, std::string_view keyword) {
  return lower(word) == lower(keyword) || lower(word) == lower(short_form(keyword));
}

Arguments::Arguments(std::string_view text) {
  if (trim(text).empty()) return;
  values_ = split_outside(text, ',');
  const std::string& last = values_.back();
  if (!last.starts_with('(')) return;
  if (!last.starts_with("(@") || !last.ends_with(')'))
    throw Refusal{309, "Incorrectly formatted channel list"};
  channel_list = last.substr(2, last.size() - 3);
  values_.pop_back();
}

const std::string& Arguments::text(std::size_t index) const {
  if (index >= size()) throw Refusal(kMissing);
  return values_[index];
}

double Arguments::number(std::size_t index, double minimum, double maximum) const {
  if (is(index, "MINimum") || is(index, "MAXimum")) return is(index, "MINimum") ? minimum : maximum;
  const auto value = parse_value(lower(text(index)));
  if (!value) throw Refusal{-102, "Syntax error"};
  if (*value < minimum || *value > maximum) throw Refusal(kOutOfRange);
  return *value;
}

bool Arguments::boolean(std::size_t index) const {
  const std::string word = choice(index, {"ON", "1", "OFF", "0"});
  return word == "ON" || word == "1";
}

std::string Arguments::choice(std::size_t index, const std::vector<std::string_view>& keywords) const {
  for (const std::string_view keyword : keywords) {
    if (is_keyword(text(index), keyword)) return std::string(short_form(keyword));
  }
  throw Refusal(kIllegal);
}

std::string Instrument::real(double value) {
  return fmt::format("{:+.8E}", std::isinf(value) ? std::copysign(9.9e37, value) : value);
}
std::string Instrument::whole(long long value) { return fmt::format("{:+}", value); }

Instrument::Instrument(std::string identity, std::size_t queue_depth) : queue_depth_(queue_depth) {
  const auto wait = [this] {
    if (busy()) throw NotYet{};
  };
  on_query("*IDN?", [text = std::move(identity)](auto&) { return text; });
  on_query("*TST?", [](auto&) { return "+0"; });
  on_query("*OPC?", [wait](auto&) { return wait(), "+1"; });
  on("*WAI", [wait](auto&) { wait(); });
  on("*OPC", [this](auto&) { events_ |= busy() ? 0 : 1; });
  on("*RST", [this](auto&) { ++resets, reset(); });
  on("*CLS", [this](auto&) { events_ = 0, errors_.clear(); });
  on("*ESE", [this](const Arguments& a) { event_mask_ = static_cast<unsigned>(a.number(0, 0, 255)); });
  on("*SRE", [this](const Arguments& a) { request_mask_ = static_cast<unsigned>(a.number(0, 0, 255)); });
  on_query("*ESE?", [this](auto&) { return whole(event_mask_); });
  on_query("*SRE?", [this](auto&) { return whole(request_mask_); });
  on_query("*ESR?", [this](auto&) { return whole(std::exchange(events_, 0)); });
  on_query("*STB?", [this](auto&) {
    return whole((errors_.empty() ? 0 : 4) | (replies_.empty() ? 0 : 16) |
                 ((events_ & event_mask_) != 0 ? 32 : 0));
  });
  on_query("SYSTem:VERSion?", [](auto&) { return "1994.0"; });
  on_query("SYSTem:ERRor[:NEXT]?", [this](auto&) -> std::string {
    if (errors_.empty()) return "+0,\"No error\"";
    std::string oldest = std::move(errors_.front());
    errors_.pop_front();
    return oldest;
  });
  for (const char* pattern : {"SYSTem:REMote", "SYSTem:LOCal", "SYSTem:RWLock"}) on(pattern, [](auto&) {});
}

void Instrument::power_on() {
  commands_.clear();
  errors_.clear();
  event_mask_ = request_mask_ = 0;
  events_ = 128;
  reset();
}

void Instrument::report(const Refusal& refusal) {
  const int code = refusal.code;
  events_ |= code > 0 || (code <= -300 && code > -400) ? 8 : (code > -200 ? 32 : (code > -300 ? 16 : 4));
  if (errors_.size() < queue_depth_) return errors_.push_back(fmt::format("{:+},\"{}\"", code, refusal.text));
  errors_.back() = "-350,\"Error queue overflow\"";
}

void Instrument::on_query(std::string_view pattern, std::function<std::string(const Arguments&)> handler) {
  Command command{{}, pattern.ends_with('?'), std::move(handler)};
  bool optional = false, fresh = true;
  for (const char c : pattern) {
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
  if (found == table_.end()) throw Refusal(kUndefined);
  const std::string reply = found->handler(arguments);
  if (query) replies_.push_back(reply);
  if (!common) path_.assign(words.begin(), words.end() - 1);
}

void Instrument::begin_line(std::string_view line) {
  const std::vector<std::string> parts = split_outside(line, ';');
  commands_.assign(parts.begin(), parts.end());
  path_.clear();
  replies_.clear();
}

bool Instrument::continue_line(std::string& reply) {
  for (; !commands_.empty(); commands_.pop_front()) {
    try {
      if (!commands_.front().empty()) execute(commands_.front());
    } catch (const NotYet&) {
      return false;
    } catch (const Refusal& refusal) {
      report(refusal);
      if (refusal.code < 0 && refusal.code > -200)
        commands_.resize(1);  // a line that cannot be parsed is dropped
    }
  }
  reply = fmt::format("{}", fmt::join(std::exchange(replies_, {}), ";"));
  return true;
}

}  // namespace emulator
