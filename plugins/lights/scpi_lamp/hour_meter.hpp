#pragma once

#include <filesystem>
#include <fstream>
#include <string>

#include <lambert/host.hpp>

// The hours that a lamp has burnt, kept from run to run as one number in a text file.
class HourMeter {
 public:
  // Without a path, it counts from zero and keeps nothing.
  HourMeter(lambert::Host host, std::filesystem::path path) : host_(host), path_(std::move(path)) {}

  void load() {
    if (path_.empty() || !std::filesystem::exists(path_)) return;
    const auto stored = lambert::to_number(host_.read_text(path_));
    if (!stored || *stored < 0)
      throw lambert::bad_input(path_.string() + ": expected the lamp's hours, as one number such as 12.5");
    hours_ = *stored;
  }

  // Adds the time since the last call, if the lamp was burning. A kill loses at most a minute.
  void update(bool burning) {
    const double now_s = host_.now_s();
    const bool was_burning = std::exchange(burning_, burning);
    if (was_burning) hours_ += (now_s - updated_s_) / 3600;
    updated_s_ = now_s;
    if (was_burning && (!burning || now_s >= saved_s_ + 60)) save();
  }

  double hours() const { return hours_; }

 private:
  // A disk fault must not get in the way of turning the lamp off.
  void save() {
    saved_s_ = updated_s_;
    if (path_.empty()) return;
    const std::filesystem::path part = path_.string() + ".part";
    std::error_code error;
    const bool written = static_cast<bool>(
        std::ofstream(part) << lambert::to_text(hours_) << std::endl);  // NOLINT(performance-avoid-endl)
    if (written) std::filesystem::rename(part, path_, error);
    if (!written || error) host_.warn("cannot write the lamp's hours to " + path_.string());
  }

  lambert::Host host_;
  std::filesystem::path path_;
  double hours_ = 0, updated_s_ = 0, saved_s_ = 0;
  bool burning_ = false;
};
