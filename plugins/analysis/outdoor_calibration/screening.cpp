#include "screening.hpp"

#include <fmt/format.h>

#include <map>

#include "sky/noon_check.hpp"
#include "sky/possible.hpp"

namespace {

constexpr double kNight_deg = 100, kLeastLight_W_m2 = 30, kNoBeam_W_m2 = 5, kNeighbour_s = 900,
                 kLargeOffset_W_m2 = 5, kHopelessNoon_h = 2;
constexpr std::size_t kLeastSunnyRows = 30;
constexpr std::uint32_t kMostBlocks = 48;

double night_median(const std::vector<double>& values, const sun::Positions& sun) {
  std::vector<double> night;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (sun.zenith_deg[i] > kNight_deg && !std::isnan(values[i])) night.push_back(values[i]);
  }
  if (night.size() < 3) return lambert::kNaN;
  std::ranges::nth_element(night, night.begin() + std::ssize(night) / 2);
  return night[night.size() / 2];
}

// At the edge of a cloud, sensors of different speed and place disagree. That shows as a bend in the series.
bool is_steady(const std::vector<double>& values, const std::vector<double>& times_s, std::size_t i,
               double limit) {
  const auto usable = [&](std::size_t k) {
    return k < values.size() && std::abs(times_s[k] - times_s[i]) <= kNeighbour_s && !std::isnan(values[k]);
  };
  if (usable(i - 1) && usable(i + 1) && times_s[i + 1] > times_s[i - 1]) {
    const double chord = std::lerp(values[i - 1], values[i + 1],
                                   (times_s[i] - times_s[i - 1]) / (times_s[i + 1] - times_s[i - 1]));
    return std::abs(values[i] - chord) <= limit * values[i];
  }
  return true;
}

}  // namespace

void describe_screening(lambert::Parameter& d) {
  d.choice("against", {"auto", "components", "pyranometer"},
           "Direct plus diffuse, or the column input.reference; auto takes the latter if it is named")
      .otherwise("auto");
  d.quantity("least_beam", "W/m2", "Direct normal irradiance above which a row counts as sunny")
      .otherwise(400)
      .above(0);
  d.quantity("up_to", "deg", "Largest solar zenith angle to use").otherwise(85).between(30, 88);
  d.quantity("steadiness", "%", "How far a row may lie from the line through its neighbours")
      .otherwise(2)
      .above(0);
  d.choice("night_offset", {"keep", "subtract"},
           "Whether to subtract each pyranometer's median night reading")
      .otherwise("keep");
  d.quantity("correlation_time", "min", "Rows this close may share their errors").otherwise(60).above(0);
  sky::ClearSky::describe(d.group("clear_sky", "The model that the transmission T is taken against"));
}

Screened screen(const lambert::Data& station, const lambert::Settings& settings,
                const lambert::Output& output) {
  const lambert::Table& table = station.table(sky::kStationTable);
  const sky::Site site = sky::Site::from(station);
  for (const lambert::Column& column : table.columns) {
    const auto channel = sky::Channel::from(station, column.name);
    if (channel && channel->is_raw()) throw lambert::bad_input(channel->missing_sensitivity());
  }
  const std::string against = settings.text("against");
  Screened result{{},
                  against == "components" || (against == "auto" && table.find("reference") == nullptr),
                  lambert::kNaN,
                  sky::ClearSky::from(settings.group("clear_sky"))};
  const bool split = result.has_components;
  if (split ? table.find("direct") == nullptr || table.find("diffuse") == nullptr
            : table.find("reference") == nullptr) {
    throw lambert::no_data(
        "there is nothing to calibrate against; name the columns input.direct and input.diffuse, or "
        "input.reference");
  }
  const std::vector<double>&times_s = table.numbers("middle_s"), &flags = table.numbers("flags");
  sun::Tracker tracker(site.latitude_deg, site.longitude_deg);
  const sun::Positions& sun = tracker.at(times_s);

  std::vector<double> reading = table.numbers("global"),
                      other = table.numbers(split ? "diffuse" : "reference");
  const std::vector<double> beam = split ? table.numbers("direct") : std::vector(reading.size(), 0.0);
  sky::NoonCheck noon;
  noon.add(sun, reading, times_s);
  if (std::abs(noon.offset_h()) > kHopelessNoon_h) throw lambert::no_data(noon.warning(site));
  if (const std::string warning = noon.warning(site); !warning.empty()) output.warn(warning);

  result.night_offset_W_m2 = night_median(reading, sun);
  if (settings.text("night_offset") == "subtract") {
    for (std::vector<double>* values : {&reading, &other}) {
      const double offset = night_median(*values, sun);
      if (std::isnan(offset))
        throw lambert::no_data("there are no night rows to take an offset from; set 'night_offset: keep'");
      for (double& value : *values) value -= offset;
    }
  } else if (std::abs(result.night_offset_W_m2) > kLargeOffset_W_m2) {
    output.warn(
        fmt::format("the sensor reads {:.1f} W/m2 at night, which is left in and shows as a cosine error at "
                    "low sun; see 'night_offset'",
                    result.night_offset_W_m2));
  }

  std::vector<double> reference(reading.size());
  for (std::size_t i = 0; i < reference.size(); ++i)
    reference[i] = beam[i] * std::max(0.0, sun.cos_zenith[i]) + other[i];
  const double least_beam = settings.number("least_beam"), last_deg = settings.number("up_to"),
               steadiness = settings.number("steadiness") / 100;
  const double block_s = 60 * settings.number("correlation_time"),
               pressure = sky::pressure_hPa(site.elevation_m);
  const auto fault_of = [&](std::size_t i) -> const char* {
    if (sun.zenith_deg[i] > last_deg) return "sun too low";
    if (std::isnan(reading[i] + reference[i])) return "a value is missing";
    if (flags[i] != 0) return "flagged in the file, or out of order";
    // The sensor under test is not held to the component sum: its departure from it is what is being
    // measured.
    const bool possible =
        split ? sky::possible_components({beam[i], other[i]}, sun.cos_zenith[i], sun.distance_au[i])
              : sky::possible_global(other[i], sun.cos_zenith[i], sun.distance_au[i]);
    if (!possible) return "reference beyond the BSRN limits";
    if (reference[i] < kLeastLight_W_m2 || reading[i] <= 0) return "too dark";
    return is_steady(reference, times_s, i, steadiness) ? nullptr : "changing too fast";
  };

  std::map<std::string, double> counts;
  std::map<double, std::uint32_t> blocks;
  for (std::size_t i = 0; i < reading.size(); ++i) {
    if (const char* fault = fault_of(i)) {
      ++counts[std::string("left out: ") + fault];
      continue;
    }
    const double transmission =
        reference[i] /
        result.clear_sky.at(sun.zenith_deg[i], sun.distance_au[i], pressure).global(sun.cos_zenith[i]);
    const bool sunny = split ? beam[i] > least_beam : transmission > 0.9 && transmission < 1.1,
               overcast = split && beam[i] < kNoBeam_W_m2;
    const std::uint32_t block =
        blocks.try_emplace(std::floor(times_s[i] / block_s), blocks.size()).first->second;
    result.minutes.push_back({sun.zenith_deg[i], sun.azimuth_deg[i], reading[i], reference[i],
                              split ? 1 - other[i] / reference[i] : lambert::kNaN, transmission, block, sunny,
                              overcast});
    ++counts[sunny ? "used: sunny" : (overcast ? "used: overcast" : "used only for a(T)")];
  }
  // In a long series, neighbouring blocks are joined.
  for (Minute& minute : result.minutes)
    minute.block /= 1 + static_cast<std::uint32_t>(blocks.size()) / kMostBlocks;

  if (counts["used: sunny"] < kLeastSunnyRows) {
    throw lambert::no_data(fmt::format(
        "too little sun for a fit: {} of {} rows are steady, with {}, and it takes {}", counts["used: sunny"],
        reading.size(),
        split ? fmt::format("a direct beam over {} W/m2", least_beam) : "a transmission of 0.9 to 1.1",
        kLeastSunnyRows));
  }
  lambert::Table report{"screening", "What became of the rows"};
  auto& fates = report.add_texts("fate");
  auto& rows = report.add_numbers("rows");
  for (const auto& [fate, count] : counts) fates.push_back(fate), rows.push_back(count);
  output.table(report);
  return result;
}
