// The keys of `correction:`, which an entry of `sensors:` may have its own values for.
#pragma once

#include <optional>

#include <lambert/settings.hpp>

struct Choices {
  lambert::Settings common;
  std::optional<lambert::Settings> own;

  // Whichever has the last word on that key.
  const lambert::Settings& of(std::string_view key) const { return own && own->has(key) ? *own : common; }

  bool has(std::string_view key) const { return of(key).has(key); }
  double number(std::string_view key) const { return of(key).number(key); }
  std::string text(std::string_view key) const { return of(key).text(key); }
  lambert::Settings group(std::string_view key) const { return of(key).group(key); }
  lambert::Error refuse(std::string_view key, const std::string& why) const {
    return of(key).refuse(key, why);
  }
};
