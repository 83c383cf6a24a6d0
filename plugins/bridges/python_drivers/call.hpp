// One use of the user's object, as the settings describe it: a method to call, or a property to get or set.
#pragma once

#include <string>
#include <vector>

#include <lambert/abi/free_form.h>
#include <lambert/description.hpp>
#include <lambert/settings.hpp>

namespace python {

// What is done with the attribute; runner.py knows these by name.
enum class Use { command, move, number, numbers, test, text };

struct Call {
  static lambert::Parameter& describe(lambert::Parameter& parent, const char* key, Use use,
                                      const char* about);
  Call(const lambert::Settings& s, Use use);

  std::string attribute, json;
  double time_s;
};

// The calls of a list; none if it is absent.
std::vector<Call> commands(const lambert::Settings& parent, const char* key);
double time_s(const std::vector<Call>& calls);

// An optional parameter that takes any YAML.
void describe_any(lambert::Parameter& parent, const char* key, const char* about);
// The setting's text, which must be Python names joined by dots.
std::string dotted_name(const lambert::Settings& parent, const char* key);

}  // namespace python
