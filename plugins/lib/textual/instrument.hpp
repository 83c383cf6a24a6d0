// An instrument that speaks lines of text, as described in YAML. docs/described-drivers.md is the guide.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <lambert/device.hpp>

namespace textual {

using Values = std::map<std::string, std::string>;

// A number as a command takes it: no exponent, no needless zeros.
std::string number_text(double value);
// Throws unless the text is a plain word, which cannot end a command or begin another.
std::string checked_word(const std::string& text);

// A POSIX extended regular expression.
class Pattern {
 public:
  Pattern(const lambert::Settings& parent, const char* key);
  // The first group, or else the whole match; nothing if it does not match.
  std::optional<std::string> find(const std::string& text) const;

 private:
  struct Compiled;
  std::shared_ptr<Compiled> compiled_;
};

// Commands with {names} in them, which are checked when the file is.
class Commands {
 public:
  // `key` is one command or a list, or absent. `later` are the names that `with` will be given.
  Commands(const lambert::Settings& parent, const char* key, const Values& fixed,
           const std::vector<std::string>& later = {});
  std::vector<std::string> with(const Values& values = {}) const;

 private:
  std::vector<std::string> commands_;
};

// How to ask for one number.
struct Query {
  static void describe(lambert::Parameter& group, const char* unit);
  Query(const lambert::Settings& group, const Values& fixed, const std::vector<std::string>& later = {});

  Commands query;
  Pattern pattern;
  std::string unit;
  double scale, offset, overload, time_s;
};

class Instrument {
 public:
  // `must_be_safe` makes the key `safe` required.
  static void describe(lambert::Description& d, bool must_be_safe);
  explicit Instrument(const lambert::Settings& s);

  const Values& values() const { return values_; }
  void open();
  void close();
  void make_safe();

  // Sends the commands, and then asks for errors.
  void order(const Commands& commands, const Values& values = {});
  lambert::Reading ask(const Query& query, const Values& values = {});
  // The reply to a query, asked again if it is lost.
  std::string ask_text(const std::string& query, double extra_s = 0);
  void check_errors(const std::string& after);

 private:
  std::string drain_errors();

  lambert::Settings settings_;
  lambert::Connection connection_;
  Values values_;
  Commands setup_, safe_, finish_;
  std::optional<Pattern> identity_, no_error_;
};

}  // namespace textual
