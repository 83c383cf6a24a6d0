#include "inputs.hpp"

#include <fmt/format.h>

#include <map>

using namespace radiometry;

Gathered::Gathered(std::vector<Channel> names, const lambert::Settings& settings,
                   const std::function<Scans(std::size_t channel)>& reduce)
    : response{std::move(names)} {
  constexpr double kMidVisible_nm = 550;
  std::vector<Channel>& channels = response.channels;
  const auto distance_nm = [](const Channel& c) {
    return std::fmin(std::abs(c.wavelength_nm - kMidVisible_nm), lambert::kInfinity);
  };
  response.headline =
      static_cast<std::size_t>(std::ranges::min_element(channels, {}, distance_nm) - channels.begin());
  if (settings.has("channel")) {
    response.headline = response.channel_named(settings.group("channel"));
    response.chosen_by = Response::Chooser::user;
  }

  // Of a spectrometer's many channels, the first few to have something to say stand for the rest.
  constexpr std::size_t kMostWarnings = 8;
  std::map<std::string, std::vector<std::size_t>> said_of;
  std::vector<std::string> missing;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    Scans own;
    try {
      own = reduce(i);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_NO_DATA || i == response.headline) throw;
      own.warnings = {fmt::format("no response: {}", e.what())};
      missing.push_back(channels[i].name);
    }
    for (const std::string& warning : own.warnings) {
      if (said_of.size() >= kMostWarnings && !said_of.contains(warning) && i != response.headline) continue;
      if (said_of[warning].empty()) warnings.push_back(warning);
      if (said_of[warning].empty() || said_of[warning].back() != i) said_of[warning].push_back(i);
    }
    channels[i].scans = std::move(own.scans);
    if (i == response.headline) response.at_normal = own.at_normal;
  }
  for (std::string& warning : warnings) {
    const std::vector<std::size_t>& about = said_of.at(warning);
    if (about.size() == channels.size()) continue;
    warning += fmt::format(" ({}{})", channels[about[0]].label(),
                           about.size() > 1 ? fmt::format(", and {} more", about.size() - 1) : "");
  }
  response.unanalysed = fmt::format("{}", fmt::join(missing, ", "));
  const std::string headline = channels[response.headline].name;
  std::erase_if(channels, [](const Channel& channel) { return channel.scans.empty(); });
  response.headline =
      static_cast<std::size_t>(std::ranges::find(channels, headline, &Channel::name) - channels.begin());
}
