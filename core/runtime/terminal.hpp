// Standard error, where progress and messages go.
#pragma once

#include <string>
#include <string_view>

namespace lambert::core::terminal {

// A line of text. While a bench is open, a reader that has stopped reading loses it and never holds the run.
void say(std::string_view message);

// `text` without control characters, which could rewrite the screen.
std::string harmless(std::string_view text);

// A bar on a terminal, and a plain line now and then otherwise.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  // Whether `show` would draw; cheap enough to ask at every point.
  bool due(double fraction) const;
  void show(double fraction, const std::string& text);

 private:
  double next_s_, next_fraction_ = 0;
};

}  // namespace lambert::core::terminal
