// Which times the files so far have covered, so that one which repeats another is noticed.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <lambert/description.hpp>

namespace sky {

// It holds each unbroken run of stamps as its two ends.
class Coverage {
 public:
  // A file that is begun and never ended covers nothing.
  void begin(std::string file);
  // Takes the file's next stamp, and says whether an earlier file covers it.
  bool repeats(double time_s);
  // "N rows, from ... to ..., repeat times of FILE"; empty if none does.
  std::string end();

 private:
  struct Run {
    double first_s, last_s;
    std::size_t file;
  };
  void look_up(double time_s);
  void insert(Run run);

  std::vector<std::string> files_;
  std::map<double, Run> runs_;  // by first stamp
  std::vector<Run> pending_;
  double step_s_ = 0;
  // The last answer, which holds for any time between these ends.
  double known_from_s_ = lambert::kNaN, known_to_s_ = lambert::kNaN;
  const Run* known_ = nullptr;
  Run repeated_{};
  std::size_t repeats_ = 0;
};

}  // namespace sky
