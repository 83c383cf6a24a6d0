// The results of one sensor among several.
#pragma once

#include <lambert/analysis.hpp>

namespace sky {

// Passes on all that it is given: facts and tables as NAME_KEY, and words for people after "LABEL: ". With no
// key, nothing is changed.
class LabelledOutput {
 public:
  LabelledOutput(const lambert::Output& whole, std::string key, std::string label);
  LabelledOutput(const LabelledOutput&) = delete;
  LabelledOutput& operator=(const LabelledOutput&) = delete;

  lambert::Output output() const { return lambert::Output(&sink_); }

  // What was written under a key, by its plain names.
  static lambert::Data part_of(const lambert::Data& whole, const std::string& key);

 private:
  std::string named(const std::string& name) const { return key_.empty() ? name : name + "_" + key_; }
  std::string labelled(const std::string& words) const {
    return key_.empty() || words.empty() ? words : label_ + ": " + words;
  }

  lambert::Output whole_;
  std::string key_, label_;
  lambert_sink sink_;
};

}  // namespace sky
