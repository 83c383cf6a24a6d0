#include "metrology/channel_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace metrology {

ChannelWarnings::ChannelWarnings(std::span<const Sensor* const> sensors) {
  channels_.reserve(sensors.size());
  for (const Sensor* sensor : sensors) {
    const std::string where = sensor->is_pixel() ? fmt::format(", {:.4g} nm", sensor->wavelength_nm) : "";
    channels_.push_back({sensor->name + where, sensor->wavelength_nm});
  }
}

void ChannelWarnings::add(std::size_t channel, const std::string& warning) {
  std::string key = warning;
  if (channels_.size() > kFewChannels)
    std::erase_if(key, [](char c) { return (c >= '0' && c <= '9') || c == '.' || c == '-'; });
  const auto [entry, fresh] = index_.try_emplace(key, said_.size());
  Said& said = fresh ? said_.emplace_back(Said{warning, {}}) : said_[entry->second];
  said.varies = said.varies || said.text != warning;
  if (said.about.empty() || said.about.back() != channel) said.about.push_back(channel);
}

std::string ChannelWarnings::whom(const Said& said) const {
  const std::vector<std::size_t>& about = said.about;
  const std::string& first = channels_[about[0]].label;
  if (about.size() == 1) return first;
  std::vector<double> wavelengths_nm;
  wavelengths_nm.reserve(channels_.size());
  for (const Channel& channel : channels_) wavelengths_nm.push_back(channel.wavelength_nm);
  if (channels_.size() <= kFewChannels ||
      std::ranges::any_of(about, [&](std::size_t i) { return std::isnan(wavelengths_nm[i]); }))
    return fmt::format("{}, and {} more", first, about.size() - 1);
  return fmt::format("{} of {} channels, within {}{}", about.size(), channels_.size(),
                     bands_text(wavelengths_nm, about), said.varies ? "; the figures are of " + first : "");
}

std::vector<std::string> ChannelWarnings::list() const {
  std::vector<std::string> warnings;
  warnings.reserve(said_.size());
  for (const Said& said : said_) {
    const bool of_all = said.about.size() == channels_.size() && !said.varies;
    warnings.push_back(of_all ? said.text : fmt::format("{} ({})", said.text, whom(said)));
  }
  return warnings;
}

std::string bands_text(std::span<const double> wavelengths_nm, std::vector<std::size_t> chosen) {
  constexpr std::size_t kMostBands = 3;
  std::ranges::sort(chosen);
  std::vector<std::size_t> starts;  // of each band but the first, as places in `chosen`
  for (std::size_t i = 1; i < chosen.size(); ++i) {
    if (chosen[i] > chosen[i - 1] + 1) starts.push_back(i);
  }
  std::ranges::stable_sort(starts, std::greater(), [&](std::size_t i) { return chosen[i] - chosen[i - 1]; });
  starts.resize(std::min(starts.size(), kMostBands - 1));
  std::ranges::sort(starts);
  starts.push_back(chosen.size());

  std::string text;
  std::size_t first = 0;
  for (const std::size_t end : starts) {
    const auto [low_nm, high_nm] =
        std::minmax(wavelengths_nm[chosen[first]], wavelengths_nm[chosen[end - 1]]);
    text += fmt::format("{}{:.1f}{} nm", first > 0 ? ", " : "", low_nm,
                        high_nm > low_nm ? fmt::format(" to {:.1f}", high_nm) : "");
    first = end;
  }
  return text;
}

}  // namespace metrology
