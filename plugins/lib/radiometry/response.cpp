#include "radiometry/response.hpp"

#include <fmt/format.h>

#include <future>
#include <map>

#include "metrology/abridging.hpp"

namespace radiometry {

std::string Channel::label() const {
  const bool named_so = lambert::to_number(lambert::replace_all(name, "nm", "")) == wavelength_nm;
  if (named_so) return fmt::format("{:.6g} nm", wavelength_nm);
  return fmt::format("channel {}{}", name,
                     std::isnan(wavelength_nm) ? "" : fmt::format(", {:.4g} nm", wavelength_nm));
}

void Channel::abridge() {
  constexpr double kEndOfF2_deg = 80;
  std::vector<metrology::Weighted> numbers;
  for (Scan& scan : scans) {
    std::vector<Node>& nodes = scan.nodes;
    numbers.reserve(numbers.size() + nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const double zenith_deg = std::abs(nodes[i].angle_deg), error = nodes[i].f_b.value - 1;
      const double width_deg =
          nodes[std::min(i + 1, nodes.size() - 1)].angle_deg - nodes[i - (i > 0 ? 1 : 0)].angle_deg;
      const double weight = sin_deg(2 * zenith_deg) * width_deg;
      // The sums of f_d, of its difference between the two sides, of f2, and of the low sky.
      numbers.push_back({&nodes[i].f_b,
                         {weight, std::copysign(weight, nodes[i].angle_deg),
                          zenith_deg <= kEndOfF2_deg ? std::copysign(weight, error) : 0,
                          weight * zenith_deg * zenith_deg}});
    }
  }
  abridged = metrology::abridge(numbers);
}

std::string Response::names_of(std::span<const Channel> some) {
  constexpr std::size_t kMostNamed = 16;
  if (some.size() > kMostNamed && !std::isnan(some.front().wavelength_nm + some.back().wavelength_nm)) {
    return fmt::format("{} channels between {:.1f} and {:.1f} nm", some.size(), some.front().wavelength_nm,
                       some.back().wavelength_nm);
  }
  std::string names;
  for (const Channel& channel : some) names += (names.empty() ? "" : ", ") + channel.name;
  return names;
}

std::size_t Response::channel_named(const lambert::Settings& setting) const {
  constexpr double kFarthest_nm = 10;
  const std::string name = setting.text();
  const auto named = std::ranges::find(channels, name, &Channel::name);
  if (named != channels.end()) return static_cast<std::size_t>(named - channels.begin());
  if (!name.ends_with('m') || name.find_first_of("0123456789.") != 0) {
    throw setting.refuse(
        {}, channels.size() == 1
                ? fmt::format("there is no channel '{}', but only one{}", name,
                              channels[0].name.empty() ? "" : ", '" + channels[0].name + "'")
                : fmt::format(
                      "there is no channel '{}'; they go from '{}' to '{}', and a wavelength needs its unit",
                      name, channels.front().name, channels.back().name));
  }
  const double wanted_nm = setting.quantity({}, "nm");
  const auto distance_nm = [&](const Channel& c) {
    return std::fmin(std::abs(c.wavelength_nm - wanted_nm), lambert::kInfinity);
  };
  const auto nearest = std::ranges::min_element(channels, {}, distance_nm);
  if (std::isnan(nearest->wavelength_nm))
    throw setting.refuse({}, "the input gives no wavelengths; choose the channel by its name");
  if (distance_nm(*nearest) > kFarthest_nm)
    throw setting.refuse({}, fmt::format("no channel is within {} nm of {}; the nearest is at {:.5g} nm",
                                         kFarthest_nm, name, nearest->wavelength_nm));
  return static_cast<std::size_t>(nearest - channels.begin());
}

void Response::write_channels(const lambert::Output& output, const std::string& name,
                              const std::string& label,
                              const std::function<Uncertain(const Hemisphere&)>& result) const {
  write_channels(output, name, label,
                 channels.size() > 1 ? for_each_channel(result) : std::vector<Uncertain>());
}

std::vector<Uncertain> Response::for_each_channel(
    const std::function<Uncertain(const Hemisphere&)>& result) const {
  constexpr std::size_t kLeastForAThread = 128, kMostThreads = 8;
  const std::size_t parts = std::clamp<std::size_t>(
      std::min<std::size_t>(channels.size() / kLeastForAThread, std::thread::hardware_concurrency()), 1,
      kMostThreads);
  std::vector<Uncertain> results(channels.size());
  const auto work = [&](std::size_t part) {
    for (std::size_t i = part; i < channels.size(); i += parts)
      results[i] = result(Hemisphere(channels[i].scans));
  };
  std::vector<std::future<void>> others;
  for (std::size_t part = 1; part < parts; ++part)
    others.push_back(std::async(std::launch::async | std::launch::deferred, work, part));
  work(0);
  for (std::future<void>& other : others) other.get();
  return results;
}

void Response::write_channels(const lambert::Output& output, const std::string& name,
                              const std::string& label, std::span<const Uncertain> results) const {
  constexpr std::size_t kMostPrinted = 16;
  write_choice(output);
  if (channels.size() == 1) return;
  lambert::Table table{"channels", channels.size() <= kMostPrinted ? label + " of each channel" : ""};
  auto& names = table.add_texts("channel");
  auto& wavelengths = table.add_numbers("wavelength_nm");
  auto& values = table.add_numbers(name);
  auto& u = table.add_numbers("u_" + name);
  for (const Channel& channel : channels) {
    const Uncertain& value = results[names.size()];
    names.push_back(channel.name);
    wavelengths.push_back(channel.wavelength_nm);
    values.push_back(value.value);
    u.push_back(value.u());
  }
  output.table(table);
  if (channels.size() <= kMostPrinted || std::isnan(wavelengths[0])) return;
  // The ends of a spectrum are often noise, and must not set the scale.
  std::vector<double> sorted = values;
  std::erase_if(sorted, [](double v) { return std::isnan(v); });
  if (sorted.empty()) return;
  std::ranges::sort(sorted);
  const double low = sorted[sorted.size() / 10], high = sorted[sorted.size() - 1 - sorted.size() / 10];
  output.plot({label + " against wavelength",
               "Wavelength (nm)",
               label,
               {{"", wavelengths, values}},
               std::max(sorted.front(), low - (high - low)),
               std::min(sorted.back(), high + (high - low))});
}

std::vector<Scan> condensed(const std::vector<Scan>& scans, double cell_deg) {
  constexpr std::size_t kTermsKept = 24;
  std::uint32_t next_term = 3U << 30;  // above any that a run hands out
  struct Plane {
    const Scan* first;
    std::map<double, std::vector<const Node*>> cells;
  };
  std::map<std::pair<double, double>, Plane> planes;
  for (const Scan& scan : scans) {
    const std::pair key(std::round(scan.azimuth_deg / cell_deg),
                        std::fmin(scan.polarizer_deg, lambert::kInfinity));
    Plane& plane = planes.try_emplace(key, Plane{&scan, {}}).first->second;
    for (const Node& node : scan.nodes) {
      if (!std::isnan(node.f_b.value)) plane.cells[std::round(node.angle_deg / cell_deg)].push_back(&node);
    }
  }
  std::vector<Scan> result;
  for (const auto& [key, plane] : planes) {
    Scan& scan = result.emplace_back(Scan{plane.first->azimuth_deg, plane.first->polarizer_deg, {}});
    for (const auto& [cell, nodes] : plane.cells) {
      double angle_deg = 0;
      std::vector<Uncertain> values;
      for (const Node* node : nodes) {
        angle_deg += node->angle_deg / static_cast<double>(nodes.size());
        values.push_back(node->f_b);
      }
      Uncertain f_b = mean(values);
      f_b.simplify(kTermsKept, next_term++);
      scan.nodes.push_back({angle_deg, f_b.value * cos_deg(angle_deg), f_b});
    }
  }
  return result;
}

void write_figure(const lambert::Output& output, const lambert::Fact& fact, const Uncertain& value,
                  const std::string& quantity, double scale) {
  constexpr double kCoarse = 0.003;
  output.fact(fact);
  if (value.known()) return output.table(budget_of(value, quantity));
  const std::string size =
      fmt::format("{:.2g}{}", value.u_of_grid(), fact.unit == "1" ? "" : " " + fact.unit);
  if (value.u_of_grid() > kCoarse * scale) {
    output.warn(
        fmt::format("the angles are few or stop early: the grid alone gives {} a standard uncertainty of {}",
                    fact.name, size));
  } else if (value.u_of_grid() > 1e-9 * scale) {
    output.method(fmt::format(
        "The input has no uncertainty; the grid alone gives this result a standard uncertainty of {}.",
        size));
  }
}

}  // namespace radiometry
