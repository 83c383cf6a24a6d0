#include "inputs.hpp"

#include <fmt/format.h>

#include <numeric>

#include "metrology/channel_warnings.hpp"

using namespace radiometry;

namespace {

double from_mid_visible_nm(const Channel& channel) {
  constexpr double kMidVisible_nm = 550;
  return std::fmin(std::abs(channel.wavelength_nm - kMidVisible_nm), lambert::kInfinity);
}

metrology::ChannelWarnings warnings_for(const std::vector<Channel>& channels) {
  std::vector<metrology::ChannelWarnings::Channel> labels;
  labels.reserve(channels.size());
  for (const Channel& channel : channels) labels.push_back({channel.label(), channel.wavelength_nm});
  return metrology::ChannelWarnings(std::move(labels));
}

// Those without scans go to `unanalysed`.
void set_failures_aside(Response& response) {
  const std::string headline = response.channels[response.headline].name;
  const auto failed = [](const Channel& channel) { return channel.scans.empty(); };
  std::ranges::copy_if(response.channels, std::back_inserter(response.unanalysed), failed);
  std::erase_if(response.channels, failed);
  response.headline = static_cast<std::size_t>(
      std::ranges::find(response.channels, headline, &Channel::name) - response.channels.begin());
}

}  // namespace

Gathered::Gathered(std::vector<Channel> names, const lambert::Settings& settings,
                   const std::function<Scans(std::size_t channel)>& reduce)
    : response{std::move(names)} {
  std::vector<Channel>& channels = response.channels;
  response.headline = static_cast<std::size_t>(std::ranges::min_element(channels, {}, from_mid_visible_nm) -
                                               channels.begin());
  if (settings.has("channel")) {
    response.headline = response.channel_named(settings.group("channel"));
    response.chosen_by = Response::Chooser::user;
  }
  // Of a spectrum, a saturated or dead pixel leaves the headline to the next best.
  const bool many = channels.size() > metrology::kFewChannels;
  const bool may_yield =
      many && !settings.has("channel") && !std::isnan(channels[response.headline].wavelength_nm);
  std::vector<std::size_t> order(channels.size());
  std::iota(order.begin(), order.end(), 0);
  if (may_yield)
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return from_mid_visible_nm(channels[i]); });

  metrology::ChannelWarnings said = warnings_for(channels);
  std::string first_failure;
  for (std::size_t n = 0; n < order.size(); ++n) {
    const std::size_t i = order[n];
    try {
      Scans own = reduce(i);
      for (const std::string& warning : own.warnings) said.add(i, warning);
      channels[i].scans = std::move(own.scans);
      if (i == response.headline) response.at_normal = own.at_normal;
      if (many && i != response.headline) channels[i].abridge();
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_NO_DATA || (i == response.headline && !may_yield)) throw;
      said.add(i, fmt::format("no response: {}", e.what()));
      if (first_failure.empty()) first_failure = e.what();
      if (i == response.headline && n + 1 == order.size()) throw lambert::no_data(first_failure);
      if (i == response.headline) response.headline = order[n + 1];
    }
  }
  warnings = said.list();
  set_failures_aside(response);
}
