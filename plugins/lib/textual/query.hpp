// What a description asks an instrument, and how the replies are judged.
#pragma once

#include "textual/wording.hpp"

namespace textual {

// A query whose reply must be just so.
struct Requirement {
  static void describe(lambert::Parameter& parent, const char* key, const char* about);
  static std::vector<Requirement> list(const lambert::Settings& parent, const char* key,
                                       const Values& values);

  // Whether the reply can be judged at all, and whether it is then as it must be.
  bool understands(std::string_view reply) const { return !equals || pattern.number_in(reply); }
  bool is_met_by(std::string_view reply) const;

  std::string query;
  Pattern pattern;
  std::optional<double> equals;
  std::string fault;
};

// A sign that a number which looks sound is not: a status bit, or a word in a reply.
struct Check {
  // Whether the reply can be judged at all, and whether it then shows the sign.
  bool understands(std::string_view reply) const;
  bool fails(std::string_view reply) const;

  std::string query;  // empty for the reply that holds the number
  Pattern pattern;
  std::uint64_t mask;  // 0 if the pattern itself is the sign
  bool latched;
  std::string fault;  // empty to flag the reading
};

// How to ask for one number.
struct Query {
  // `unit` is the default, or null if there is none.
  static void describe(lambert::Parameter& group, const char* unit);
  Query(const lambert::Settings& group, const Values& fixed, const Lines& later = {});

  std::string query;
  Pattern pattern;
  std::vector<Check> checks;
  std::string unit;
  double scale, offset, overload, time_s;
};

}  // namespace textual
