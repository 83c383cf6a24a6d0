#include "textual/instrument.hpp"

#include <fmt/format.h>
#include <regex.h>

#include <array>

namespace textual {
namespace {

constexpr int kAttempts = 3, kDeepestQueue = 32;

std::string filled(std::string command, const Values& values) {
  for (const auto& [name, text] : values)
    command = lambert::replace_all(std::move(command), fmt::format("{{{}}}", name), text);
  return command;
}

Values values_of(const lambert::Settings& s) {
  Values values;
  for (const lambert::Settings& value : s.items("values")) {
    try {
      values[value.name()] = checked_word(value.text());
    } catch (const lambert::Error& e) {
      throw value.refuse("", e.what());
    }
  }
  return values;
}

}  // namespace

std::string number_text(double value) {
  if (!std::isfinite(value)) throw lambert::bad_input("only a finite number can be sent");
  std::string text = fmt::format("{:.9f}", value + 0.0);
  text.erase(text.find_last_not_of('0') + 1);
  return text.ends_with('.') ? text.substr(0, text.size() - 1) : text;
}

std::string checked_word(const std::string& text) {
  if (!text.empty() &&
      lambert::lower(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.+-") == std::string::npos)
    return text;
  throw lambert::bad_input(
      fmt::format("'{}' cannot go into a command: a value may hold only letters, digits and _ . + -",
                  lambert::printable(text)));
}

struct Pattern::Compiled {
  regex_t regex{};
};

Pattern::Pattern(const lambert::Settings& parent, const char* key) {
  auto fresh = std::make_unique<Compiled>();
  if (const int code = regcomp(&fresh->regex, parent.text(key).c_str(), REG_EXTENDED)) {
    std::array<char, 128> why{};
    regerror(code, &fresh->regex, why.data(), why.size());
    throw parent.refuse(key,
                        fmt::format("'{}' is not a regular expression: {}", parent.text(key), why.data()));
  }
  compiled_ = {fresh.release(), [](Compiled* compiled) { regfree(&compiled->regex), delete compiled; }};
}

std::optional<std::string> Pattern::find(const std::string& text) const {
  std::array<regmatch_t, 2> found{};
  if (regexec(&compiled_->regex, text.c_str(), found.size(), found.data(), 0) != 0) return std::nullopt;
  const regmatch_t& part = found[found[1].rm_so >= 0 ? 1 : 0];
  return text.substr(static_cast<std::size_t>(part.rm_so), static_cast<std::size_t>(part.rm_eo - part.rm_so));
}

Commands::Commands(const lambert::Settings& parent, const char* key, const Values& fixed,
                   const std::vector<std::string>& later) {
  std::vector<lambert::Settings> items = parent.items(key);
  if (items.empty() && parent.has(key) && !parent.text(key).empty()) items.push_back(parent.group(key));
  Values blanks;
  for (const std::string& name : later) blanks[name] = "";
  for (const lambert::Settings& item : items) {
    const std::string rest = filled(commands_.emplace_back(filled(item.text(), fixed)), blanks);
    if (const std::size_t open = rest.find('{'); open != std::string::npos) {
      throw item.refuse("", fmt::format("'{}' has no value; add it under 'values'",
                                        rest.substr(open, rest.find('}', open) - open + 1)));
    }
    if (rest.find_first_of("\r\n") != std::string::npos)
      throw item.refuse("", "a command is one line; write a list for several");
  }
}

std::vector<std::string> Commands::with(const Values& values) const {
  std::vector<std::string> result;
  result.reserve(commands_.size());
  for (const std::string& command : commands_) result.push_back(filled(command, values));
  return result;
}

void Query::describe(lambert::Parameter& group, const char* unit) {
  group.text("query", "What to send");
  group.text("pattern", "Regular expression whose first group is the number").otherwise("'(.*)'");
  group.number("scale", "What the number is multiplied by").otherwise(1.0);
  group.number("offset", "What is then added").otherwise(0.0);
  group.text("unit", "Unit of the result").otherwise(unit);
  group.number("overload", "A number of this size or more means an overload").otherwise(9e37).above(0);
  group.quantity("time", "s", "How long the instrument takes to answer").otherwise(0.0).between(0, 3600);
}

Query::Query(const lambert::Settings& group, const Values& fixed, const std::vector<std::string>& later)
    : query(group, "query", fixed, later),
      pattern(group, "pattern"),
      unit(group.text("unit")),
      scale(group.number("scale")),
      offset(group.number("offset")),
      overload(group.number("overload")),
      time_s(group.number("time")) {
  if (query.with().empty()) throw group.refuse("query", "the query is empty");
}

void Instrument::describe(lambert::Description& d, bool must_be_safe) {
  d.connection("connection", "Its port");
  d.text("values", "Words to put in place of {name} in the commands").map().optional();
  d.text("greeting", "Commands to send first of all, such as one for remote mode").list().optional();
  lambert::Parameter& identity =
      d.group("identity", "How to check that it is the right instrument").optional();
  identity.text("query", "What to send").otherwise("'*IDN?'");
  identity.text("pattern", "Regular expression that the reply must hold");
  d.text("setup", "Commands to send after that").list().optional();
  lambert::Parameter& errors =
      d.group("errors", "How to ask for errors, after commands and bad replies").optional();
  errors.text("query", "What to send").otherwise("'SYST:ERR?'");
  errors.text("none", "Regular expression for the reply when there is none").otherwise("'^[+]?0(,|$)'");
  lambert::Parameter& safe = d.text("safe", "Commands that stop it or turn it off").list();
  if (!must_be_safe) safe.optional();
  d.text("finish", "Commands to send on closing").list().optional();
}

Instrument::Instrument(const lambert::Settings& s)
    : settings_(s),
      connection_(s.connection("connection")),
      values_(values_of(s)),
      setup_(s, "setup", values_),
      safe_(s, "safe", values_),
      finish_(s, "finish", values_) {
  if (s.has("safe") && safe_.with().empty()) throw s.refuse("safe", "give at least one command");
  Commands(s, "greeting", values_).with();
  if (s.has("identity")) identity_.emplace(s.group("identity"), "pattern");
  if (s.has("errors")) no_error_.emplace(s.group("errors"), "none");
}

void Instrument::open() {
  for (const std::string& command : Commands(settings_, "greeting", values_).with())
    connection_.send(command);
  if (identity_) {
    const std::string reply = ask_text(filled(settings_.group("identity").text("query"), values_));
    if (!identity_->find(reply)) {
      throw lambert::fault(
          fmt::format("expected an instrument that matches '{}', but found '{}'; check the port",
                      settings_.group("identity").text("pattern"), lambert::printable(reply)));
    }
    settings_.host().note("identity", reply);
  }
  if (const std::string old = drain_errors(); !old.empty())
    settings_.host().info("errors from before this connection: " + old);
  order(setup_);
}

void Instrument::close() {
  for (const std::string& command : finish_.with()) connection_.send(command);
}

void Instrument::make_safe() { order(safe_); }

void Instrument::order(const Commands& commands, const Values& values) {
  const std::vector<std::string> lines = commands.with(values);
  for (const std::string& line : lines) connection_.send(line);
  if (!lines.empty()) check_errors(fmt::format("{}", fmt::join(lines, "', '")));
}

std::string Instrument::ask_text(const std::string& query, double extra_s) {
  for (int attempt = 1;; ++attempt) {
    try {
      return connection_.query(query, extra_s);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT || attempt == kAttempts) throw;
      settings_.host().info(std::string("trying again: ") + e.what());
    }
  }
}

lambert::Reading Instrument::ask(const Query& query, const Values& values) {
  const std::string line = query.query.with(values).front();
  std::string reply;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    reply = ask_text(line, 2 * query.time_s);
    const auto number = lambert::to_number(query.pattern.find(reply).value_or(""));
    if (number)
      return std::abs(*number) >= query.overload ? lambert::Reading::overload()
                                                 : *number * query.scale + query.offset;
    connection_.distrust();
    check_errors(line);
  }
  throw lambert::fault(
      fmt::format("the reply '{}' to '{}' holds no number; check 'pattern', and the port's settings",
                  lambert::printable(reply), line));
}

std::string Instrument::drain_errors() {
  std::string errors;
  for (int i = 0; no_error_ && i < kDeepestQueue; ++i) {
    const std::string reply = ask_text(filled(settings_.group("errors").text("query"), values_));
    if (no_error_->find(reply) || errors.ends_with(lambert::printable(reply))) break;
    errors += (errors.empty() ? "" : "; ") + lambert::printable(reply);
  }
  return errors;
}

void Instrument::check_errors(const std::string& after) {
  if (const std::string errors = drain_errors(); !errors.empty())
    throw lambert::fault(fmt::format("the instrument refused '{}': {}", after, errors));
}

}  // namespace textual
