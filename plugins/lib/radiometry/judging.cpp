#include "radiometry/judging.hpp"

#include <fmt/format.h>

#include <numeric>

namespace radiometry {

void describe_judged(lambert::Parameter& parent) {
  parent
      .text("channels",
            "The sensors or channels to judge, by name or wavelength; by default all, or the response's "
            "'channel'")
      .list()
      .optional();
  parent.quantity("wavelengths", "nm", "Judge the channels from one wavelength to another")
      .list(2)
      .above(0)
      .optional();
}

Judged judged_channels(const Response& response, const lambert::Settings& settings) {
  constexpr std::size_t kMostNamed = 6;
  const std::vector<Channel>& all = response.channels;
  Judged judged;
  // A table of one channel does not keep its name.
  const bool nameless = all.size() == 1 && all[0].name.empty();
  for (const lambert::Settings& name : settings.items("channels")) {
    if (std::ranges::count(response.unanalysed, name.text(), &Channel::name) > 0) {
      judged.undecided = fmt::format("'{}' gave no response", name.text());
    } else {
      judged.channels.push_back(nameless ? 0 : response.channel_named(name));
    }
  }
  if (const std::vector<double> range_nm = settings.numbers("wavelengths"); !range_nm.empty()) {
    const auto [low_nm, high_nm] = std::ranges::minmax(range_nm);
    const std::size_t before = judged.channels.size();
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (nameless || (all[i].wavelength_nm >= low_nm && all[i].wavelength_nm <= high_nm))
        judged.channels.push_back(i);
    }
    std::vector<Channel> missing;
    for (const Channel& channel : response.unanalysed) {
      if (channel.wavelength_nm >= low_nm && channel.wavelength_nm <= high_nm) missing.push_back(channel);
    }
    if (!missing.empty()) judged.undecided = Response::names_of(missing) + " gave no response";
    if (judged.channels.size() == before && missing.empty())
      throw settings.refuse("wavelengths",
                            fmt::format("no channel has a wavelength from {} to {} nm", low_nm, high_nm));
  }
  if (judged.channels.empty() && judged.undecided.empty()) {
    judged.channels.resize(all.size());
    std::iota(judged.channels.begin(), judged.channels.end(), 0);
    if (response.chosen_by == Response::Chooser::user) {
      judged.channels = {response.headline};
    } else if (!response.unanalysed.empty()) {
      judged.undecided = fmt::format(
          "{} gave no response; say with '{}' which to judge", Response::names_of(response.unanalysed),
          std::isnan(response.unanalysed[0].wavelength_nm) ? "channels" : "wavelengths");
    }
  }
  std::ranges::sort(judged.channels);
  judged.channels.erase(std::unique(judged.channels.begin(), judged.channels.end()), judged.channels.end());
  if (all.size() == 1 || judged.channels.empty()) return judged;

  std::vector<std::string> names;
  names.reserve(judged.channels.size());
  for (const std::size_t i : judged.channels) names.push_back(all[i].name);
  judged.text =
      fmt::format("{} {} channels ({})",
                  names.size() == all.size() ? "all" : fmt::format("{} of the", names.size()), all.size(),
                  names.size() <= kMostNamed ? fmt::format("{}", fmt::join(names, ", "))
                                             : names.front() + " to " + names.back());
  return judged;
}

std::string judged_halves(const Hemisphere& hemisphere, double to_deg) {
  constexpr std::size_t kMostNamed = 8;
  const std::vector<const HalfPlane*> all = hemisphere.measured();
  if (all.size() > kMostNamed)
    return fmt::format("{} half-planes, each as far as it was measured", all.size());
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const HalfPlane* half : all) {
    names.push_back(
        fmt::format("{:.4g}°{}", half->azimuth_deg,
                    half->reaches(to_deg) ? "" : fmt::format(" (only to {:.3g}°)", half->reach_deg())));
  }
  return fmt::format("the half-plane{} at azimuth {}", all.size() > 1 ? "s" : "", fmt::join(names, ", "));
}

}  // namespace radiometry
