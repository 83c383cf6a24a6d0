// The commands and patterns of a description, with its `values` put in.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <lambert/settings.hpp>

namespace textual {

using Values = std::map<std::string, std::string>;
using Lines = std::vector<std::string>;

// A description's `values`, each a checked word.
Values values_of(const lambert::Settings& s);
// A number as a command takes it: no exponent, no needless zeros.
std::string number_text(double value, int decimals = 9);
// Throws unless the text is a plain word, which cannot end a command or begin another.
std::string checked_word(const std::string& text);

// A POSIX extended regular expression. A value put into it stands for itself.
class Pattern {
 public:
  Pattern() = default;  // any text, whole
  Pattern(const lambert::Settings& parent, const char* key, const Values& values = {});
  // Nothing if the key is absent.
  static std::optional<Pattern> if_given(const lambert::Settings& parent, const char* key,
                                         const Values& values);

  // The first group, or else the whole match; nothing if it does not match.
  std::optional<std::string> find(std::string_view text) const;
  bool matches(std::string_view text) const;
  std::optional<double> number_in(std::string_view text) const;
  const std::string& text() const { return text_; }

 private:
  struct Compiled;
  std::string text_;
  std::shared_ptr<Compiled> compiled_;
};

// Commands with {names} in them, which are checked when the file is.
class Commands {
 public:
  // `key` is one command or a list, or absent. `later` are the names that `with` will be given.
  Commands(const lambert::Settings& parent, const char* key, const Values& fixed, const Lines& later = {});
  Lines with(const Values& values = {}) const;
  bool empty() const { return commands_.empty(); }
  // Refuses commands of which none holds {name}.
  void require(const lambert::Settings& parent, const char* key, const std::string& name) const;

 private:
  Lines commands_;
};

// The member `query` of a group, which must not be empty.
std::string query_of(const lambert::Settings& group, const Values& fixed, const Lines& later = {});
std::string filled(std::string command, const Values& values);

}  // namespace textual
