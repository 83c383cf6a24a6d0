// An FRM4SOC (FidRadDB) angular file: [KEY] lines, each with its value below. For each azimuth there is a
// table of cosine errors in per cent, a row a pixel and a column an angle, and one of their uncertainties.
#include <fmt/format.h>

#include <map>

#include <lambert/lambert.hpp>

#include "characterisation/frm4soc.hpp"
#include "radiometry/angular_input.hpp"

using frm4soc::cells_of, frm4soc::without_padding;

namespace {

struct Pixel {
  double wavelength_nm = lambert::kNaN;
  std::map<double, double> errors_pct, uncertainties_pct;  // by angle

  bool is_constant() const {
    return std::ranges::all_of(errors_pct,
                               [&](const auto& at) { return at.second == errors_pct.begin()->second; });
  }
};

class Parser {
 public:
  // `azimuth_deg` holds until the file names one.
  Parser(std::string path, double azimuth_deg) : path_(std::move(path)), azimuth_deg_(azimuth_deg) {}

  void take(std::string_view whole_line) {
    ++line_;
    const std::string text = without_padding(whole_line);
    const std::string_view line = text;
    if (line.empty() || line.starts_with('#') || line.starts_with('!')) return;
    if (line.starts_with('[')) return begin(lambert::lower(line.substr(1, line.find(']') - 1)));
    if (key_ == "azimuth_angle") {
      azimuth_deg_ = number(line);
    } else if (key_ == "column_names" || (in_table() && lambert::lower(line).starts_with('p'))) {  // px
      const auto cells = cells_of(line);
      angles_.clear();
      for (std::size_t i = 2; i < cells.size(); ++i) angles_.push_back(number(cells[i]));
    } else if (in_table()) {
      take_row(cells_of(line));
    } else {
      values.emplace(key_, line);
    }
  }

  void finish() const {
    if (in_table()) throw refuse("the file ends inside a table; it is incomplete");
    if (pixels.empty()) throw lambert::bad_input(path_ + ": it has no [COSERROR] table");
  }

  std::map<std::string, std::string> values;
  std::map<std::pair<double, double>, Pixel> pixels;  // by pixel and azimuth
  int missing = 0;

 private:
  bool in_table() const { return key_ == "coserror" || key_ == "uncertainty"; }
  lambert::Error refuse(const std::string& why) const {
    return lambert::bad_input(fmt::format("{}:{}: {}", path_, line_, why));
  }

  double number(std::string_view text) const {
    auto value = lambert::to_number(text);
    if (!value)
      value = lambert::to_number(
          lambert::replace_all(lambert::replace_all(std::string(text), ",", "."), "\u2212", "-"));
    if (!value) throw refuse(fmt::format("'{}' is not a number", lambert::printable(text)));
    return *value;
  }

  void begin(const std::string& key) {
    if (in_table() && key != "end_of_" + key_)
      throw refuse("the table above is not closed by its [END_OF_...] line");
    key_ = key;
    if (in_table() && std::isnan(azimuth_deg_)) throw refuse("[AZIMUTH_ANGLE] must come before this table");
  }

  void take_row(const std::vector<std::string_view>& cells) {
    if (angles_.empty() && values.contains("solar_zenith_angle_range")) {
      throw refuse(
          "this file holds the uncertainties of a class of radiometers, for ranges of the solar zenith "
          "angle, and "
          "no angular table; use the instrument's own ANGULAR file");
    }
    if (angles_.empty())
      throw refuse("the angles must come first, in [COLUMN_NAMES] or as the table's first row");
    if (cells.size() != angles_.size() + 2)
      throw refuse(fmt::format("the row has {} values for {} columns", cells.size(), angles_.size() + 2));
    Pixel& pixel = pixels[{number(cells[0]), azimuth_deg_}];
    pixel.wavelength_nm = number(cells[1]);
    std::map<double, double>& by_angle = key_ == "coserror" ? pixel.errors_pct : pixel.uncertainties_pct;
    if (!by_angle.empty())
      throw refuse(fmt::format("pixel {} comes twice at azimuth {}", number(cells[0]), azimuth_deg_));
    for (std::size_t i = 0; i < angles_.size(); ++i) {
      if (lambert::lower(cells[i + 2]) == "nan") {
        ++missing;
      } else {
        by_angle[angles_[i]] = number(cells[i + 2]);
      }
    }
  }

  std::string path_, key_;
  std::vector<double> angles_;
  double azimuth_deg_;
  int line_ = 0;
};

void name_instrument(const std::function<std::string(const char*)>& text_of, const lambert::Output& output) {
  for (const auto& [key, name] : {std::pair("DEVICE", "instrument.serial"),
                                  {"CALLAB", "instrument.measured_by"},
                                  {"CALDATE", "measured"}}) {
    if (const std::string text = text_of(key); !text.empty()) output.fact({.name = name, .text = text});
  }
}

class Frm4soc final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An FRM4SOC (FidRadDB) file: angular, radiometric, thermal or of linearity");
    d.version("0.2.0");
    d.number("coverage_factor", "Of the file's uncertainties, which it does not state (unconfirmed)")
        .otherwise(2)
        .above(0);
  }
  static int recognise(std::string_view start) {
    return lambert::contains(lambert::lower(start.substr(0, 512)), "!frm4soc_cp") ? 100 : 0;
  }

  explicit Frm4soc(const lambert::Settings& s) : host_(s.host()), coverage_(s.number("coverage_factor")) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const std::string text = host_.read_text(path);
    output.fact({.name = frm4soc::File::kFact, .text = path});
    if (!lambert::contains(lambert::lower(text.substr(0, 512)), "!angdata")) {
      const frm4soc::File file = frm4soc::File::parse(text, path);
      return name_instrument([&](const char* key) { return file.text(key); }, output);
    }
    const bool has_azimuths = lambert::contains(lambert::lower(text), "[azimuth_angle]");
    if (!has_azimuths) output.method("The file names no azimuth, so its one plane is at 0°.");
    Parser parser(path, has_azimuths ? lambert::kNaN : 0);
    for (const std::string_view line : lambert::split(text, '\n')) parser.take(line);
    parser.finish();

    if (parser.missing > 0) output.warn(fmt::format("{} values are NaN, and are left out", parser.missing));

    // An instrument's pixel 0 holds a setting. That of a class of instruments is its first wavelength.
    const bool of_class =
        parser.values.contains("device") && lambert::lower(parser.values.at("device")).starts_with("class");
    std::erase_if(parser.pixels, [&](const auto& item) {
      return item.first.first == 0 && (!of_class || item.second.is_constant());
    });
    radiometry::AngularInput input;
    for (const auto& [key, pixel] : parser.pixels) {
      input.begin(lambert::to_text(key.first), pixel.wavelength_nm, key.second);
      for (const auto& [angle_deg, error_pct] : pixel.errors_pct) {
        const auto stated = pixel.uncertainties_pct.find(angle_deg);
        input.add_f_b(
            angle_deg, 1 + error_pct / 100,
            stated != pixel.uncertainties_pct.end() ? stated->second / 100 / coverage_ : lambert::kNaN);
      }
    }
    input.write(output);
    name_instrument([&](const char* key) { return parser.values[lambert::lower(key)]; }, output);
    output.method(fmt::format(
        "The values are cosine errors in per cent. An instrument's pixel 0 and the columns at ±90° are not "
        "measurements, and are left out. The file's uncertainties "
        "are assumed to be in percentage points with k = {}, and to be fully correlated between angles.",
        coverage_));
  }

 private:
  lambert::Host host_;
  double coverage_;
};

}  // namespace

LAMBERT_PLUGIN("frm4soc", Frm4soc)
