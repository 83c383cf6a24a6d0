#include "metrology/sources.hpp"

#include <deque>

#include <lambert/error.hpp>

namespace metrology {
namespace {

// These stand in stored tables, so they never change.
std::deque<std::string>& source_names() {
  static std::deque<std::string> names{"repeatability",
                                       "reference readings",
                                       "dark",
                                       "lamp drift",
                                       "meter zero",
                                       "meter scale",
                                       "angle zero",
                                       "angle setting",
                                       "levelling",
                                       "stated in the file",
                                       "interpolation",
                                       "extrapolation",
                                       "fit",
                                       "monitor",
                                       "disagreement of repeats",
                                       "spacing of azimuths",
                                       "bias from noise",
                                       "errors that the points share",
                                       "lag of the sensor"};
  return names;
}

}  // namespace

const std::string& name_of(Source source) { return source_names().at(static_cast<std::size_t>(source)); }

Evaluation evaluation_of(Source source) {
  using enum Source;
  for (const Source from_scatter : {repeatability, reference, dark, drift, fit, monitor, disagreement}) {
    if (source == from_scatter) return {"A", "normal"};
  }
  return {"B", "normal"};
}

Source source_named(std::string_view name) {
  constexpr std::size_t kMost = 1000;
  std::deque<std::string>& names = source_names();
  const auto index = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  if (index == kMost) throw lambert::bad_input("the uncertainty has too many sources");
  if (index == names.size()) names.emplace_back(name);
  return static_cast<Source>(index);
}

}  // namespace metrology
