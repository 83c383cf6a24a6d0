// What many channels have to say, said once for all that say the same.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "metrology/run.hpp"

namespace metrology {

// More than this are a spectrum: they are plotted and summed up, and no longer listed one by one.
inline constexpr std::size_t kFewChannels = 16;

class ChannelWarnings {
 public:
  struct Channel {
    std::string label;
    double wavelength_nm;
  };

  explicit ChannelWarnings(std::vector<Channel> channels) : channels_(std::move(channels)) {}
  explicit ChannelWarnings(std::span<const Sensor* const> sensors);

  // Of more than a few channels, warnings that differ only in their figures count as one.
  void add(std::size_t channel, const std::string& warning);
  // In the order in which they came, each with the channels that it is about unless it is about all.
  std::vector<std::string> list() const;

 private:
  struct Said {
    std::string text;
    std::vector<std::size_t> about;  // the text is the first one's
    bool varies = false;
  };

  std::string whom(const Said& said) const;

  std::vector<Channel> channels_;
  std::vector<Said> said_;
  std::map<std::string, std::size_t> index_;
};

// "350 to 412 nm, 900 nm": the stretches of neighbours among `chosen`, which index `wavelengths_nm`.
// Stretches that lie close are joined until only a few are left.
std::string bands_text(std::span<const double> wavelengths_nm, std::vector<std::size_t> chosen);

}  // namespace metrology
