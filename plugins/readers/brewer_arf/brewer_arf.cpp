// A Brewer angular response file: the zenith angle, then the response towards north, west, south and east,
// and often the same four again divided by the cosine. Some files have fewer columns, of unstated direction.
#include <fmt/format.h>

#include <map>

#include <lambert/lambert.hpp>

#include "radiometry/angular_input.hpp"
#include "radiometry/columns.hpp"

using namespace radiometry;

namespace {

// The four directions, in the order that the header names them.
std::vector<double> azimuths_in(const std::string& header) {
  const std::string words = words_of(header);
  std::map<std::size_t, double> by_position;
  for (const auto& [word, azimuth_deg] :
       {std::pair(" north ", 0), {" west ", 270}, {" south ", 180}, {" east ", 90}}) {
    if (lambert::contains(words, word)) by_position[words.find(word)] = azimuth_deg;
  }
  std::vector<double> azimuths;
  azimuths.reserve(by_position.size());
  for (const auto& [position, azimuth_deg] : by_position) azimuths.push_back(azimuth_deg);
  return azimuths.size() == 4 ? azimuths : std::vector<double>();
}

class BrewerArf final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A Brewer spectrophotometer's angular response file");
    d.version("0.2.0");
  }

  // Without its header it is known by its rows: "0 1 1", then every 5 degrees to 85, falling as a cosine
  // does.
  static int recognise(std::string_view start) {
    std::string text(start.substr(0, 8192));
    if (lambert::contains(words_of(text), " north west south east north ")) return 90;
    std::ranges::replace_if(
        text, [](char c) { return c == ';' || c == '"'; }, ' ');
    text = lambert::replace_all(text, ",", lambert::contains(text, ".") ? " " : ".");
    int rows = 0;
    for (const std::string_view line : lambert::split(text, '\n')) {
      const auto cells = lambert::split_words(line);
      if (cells.empty() || cells[0].starts_with('%')) continue;
      if (cells.size() < 3 || lambert::to_number(cells[0]) != 5 * rows) return 0;
      if (cells.size() != 3 && cells.size() != 5 && cells.size() != 9) return 0;
      const auto has_fallen = [](auto cell) { return lambert::to_number(cell).value_or(1) < 0.72; };
      if (5 * rows == 60 && std::ranges::none_of(std::span(cells).subspan(1), has_fallen)) return 0;
      if (rows++ == 0 && !std::ranges::all_of(std::span(cells).subspan(1),
                                              [](auto cell) { return lambert::to_number(cell) == 1; }))
        return 0;
    }
    return rows == 18 || rows == 19 ? 60 : 0;
  }

  explicit BrewerArf(const lambert::Settings& s) : host_(s.host()) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const lambert::Table table = host_.read_table(path);
    const std::size_t count = table.columns.size() - 1;
    const std::vector<double>& angles = table.numbers(table.columns[0]);
    const bool whole_planes =
        count <= 2 && std::ranges::any_of(angles, [](double angle) { return angle < 0; });
    std::vector<double> azimuths = azimuths_in(table.caption);
    if (count == 4 || count == 8) {
      if (azimuths.empty())
        output.warn(
            "the file has no header; its columns are assumed to be north, west, south and east, as usual");
      if (azimuths.empty()) azimuths = {0, 270, 180, 90};
      output.method(
          "The first four columns after the angle are read as the response towards four azimuths, counted "
          "from north through east.");
    } else if (count == 1 || count == 2) {
      azimuths.assign({0, 90});
      azimuths.resize(count);
      output.warn(fmt::format(
          "the file does not state its columns' directions; each is assumed to be {}",
          whole_planes
              ? "a plane, at azimuth 0 and 90 deg"
              : "one half of a plane, at azimuth 0 and 90 deg. Without the other halves, a tilt does "
                "not average out"));
    } else {
      throw lambert::bad_input(
          fmt::format("{}: a Brewer file has 1, 2, 4 or 8 columns after the angle, but this has {}; try "
                      "--set input.format=angular_table",
                      path, count));
    }

    AngularInput input;
    for (std::size_t i = 0; i < azimuths.size(); ++i) {
      const std::vector<double>& responses = table.numbers(table.columns[i + 1]);
      input.begin("", lambert::kNaN, std::fmod(azimuths[i], 180));
      for (std::size_t row = 0; row < table.rows(); ++row) {
        if (!(angles[row] >= (whole_planes ? -90 : 0) && angles[row] <= 90) || std::isnan(responses[row])) {
          throw lambert::bad_input(
              table.place(row) + ": expected a zenith angle from 0 to 90, and a response for each direction");
        }
        input.add_signal(azimuths[i] >= 180 ? 0 - angles[row] : angles[row], responses[row]);
      }
    }
    input.write(output);
    if (table.caption.starts_with("%Simulated")) output.fact({.name = "simulated", .value = 1});
  }

 private:
  lambert::Host host_;
};

}  // namespace

LAMBERT_PLUGIN("brewer_arf", BrewerArf)
