#include <fmt/format.h>

#include <map>
#include <ranges>

#include "characterisation/radcal.hpp"
#include "characterisation/tables.hpp"
#include "methods.hpp"
#include "radiometry/response.hpp"

using namespace characterisation;
using frm4soc::Block;
using frm4soc::Row;

namespace {

// 0 stands for a digit, and X for a hexadecimal one.
bool has_form(std::string_view text, std::string_view form) {
  return std::ranges::equal(text, form, [](char c, char wanted) {
    const bool digit = c >= '0' && c <= '9';
    return wanted == '0' ? digit : (wanted == 'X' ? digit || (c >= 'A' && c <= 'F') : c == wanted);
  });
}

// A file's pixels keep their numbers. A spectrometer's are NAME.0 and up, and become 1 and up, since row 0 is
// no pixel. Other channels are counted from 1.
std::vector<double> pixel_numbers(const std::vector<std::string>& names) {
  std::vector<double> numbers;
  for (const std::string& name : names) {
    const auto own = lambert::to_number(name),
               of_spectrometer = lambert::to_number(name.substr(name.rfind('.') + 1));
    numbers.push_back(own ? *own : (of_spectrometer ? *of_spectrometer + 1 : -1));
  }
  const bool are_pixels =
      std::ranges::all_of(numbers, [](double n) { return n >= 0 && n == std::floor(n); }) &&
      std::ranges::adjacent_find(numbers, std::greater_equal()) == numbers.end() &&
      (numbers[0] < 256 || lambert::contains(names[0], "."));
  return are_pixels ? numbers : every_nm(1, static_cast<double>(names.size()));
}

std::string convention_of(const std::string& device) {
  const std::string name = lambert::lower(device);
  if (name.starts_with("sam")) return "trios";
  return name.starts_with("sat") ? "seabird" : "";
}

double rounded(double value) { return std::round(value * 1e4) / 1e4 + 0.0; }

class ExportFrm4soc final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Export as an FRM4SOC ANGULAR, RADCAL or THERMAL file");
    d.stage("from", "", "A cosine_response, lamp_calibration or temperature_response");
    d.text("device", "As SAM_8166 or SAT0488; by default the instrument's serial").optional();
    d.text("laboratory", "Who calibrated it; by default as the input says").optional();
    d.text("user", "The operator").optional();
    d.text(
         "date",
         "Of the calibration, as 2024-05-17 13:05:00; by default that of the file, or the run's start in UTC")
        .optional();
    d.quantity("ambient", "degC", "The laboratory's temperature").optional();
    d.quantity("wavelength", "nm", "Of an instrument with one channel").optional().above(0);
    d.boolean("recomputed",
              "Of a RADCAL file: write the recomputed responsivity, even where the file has its own")
        .otherwise("no");
  }
  explicit ExportFrm4soc(lambert::Settings s) : settings_(std::move(s)) {}

  // Only what the plan and the settings decide: the imagined readings say nothing.
  void rehearse(const lambert::Inputs& inputs, const lambert::Output& /*output*/) override {
    const lambert::Data stage = inputs.stage(settings_.text("from"));
    lambert::Data source = lambert::abi::import_facts(inputs.view());
    source.facts.push_back({.name = "started", .text = "2000-01-01"});  // the run supplies it
    if (stage.find_table("response") != nullptr) {
      for (const radiometry::Channel& channel : radiometry::Response::from(stage).channels) {
        wavelength_of(channel.wavelength_nm);
        require_reach(radiometry::Hemisphere(channel.scans), kFurthest_deg);
      }
    } else if (const lambert::Table* channels = stage.find_table("temperature")) {
      for (const double nm : channels->numbers("wavelength_nm")) wavelength_of(nm);
    } else if (stage.find_fact("responsivity") != nullptr) {
      counts_of(stage);
    } else {
      throw wrong_stage();
    }
    header(source);
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const lambert::Data stage = inputs.stage(settings_.text("from")),
                        source = lambert::abi::import_facts(inputs.view());
    input_ = frm4soc::File::in(source, settings_.host()).value_or(frm4soc::File());

    frm4soc::File file;
    std::string label;
    std::vector<Block> tables;
    if (stage.find_table("response") != nullptr) {
      std::tie(file.kind, label, tables) = std::tuple("ANGDATA", "ANGULAR", angular(stage, output));
    } else if (stage.find_table("temperature") != nullptr) {
      std::tie(file.kind, label, tables) = std::tuple("TEMPDATA", "THERMAL", thermal(stage, output));
    } else if (stage.find_fact("responsivity") != nullptr) {
      std::tie(file.kind, label, tables) = std::tuple(
          "RADCAL", "RADCAL",
          input_.kind == "RADCAL" ? radcal(stage, source, output) : radcal_of_run(stage, source, output));
    } else {
      throw wrong_stage();
    }
    file.blocks = header(source);
    std::ranges::move(tables, std::back_inserter(file.blocks));

    std::string device = file.text("DEVICE"), stamp = file.text("CALDATE");
    if (!has_form(device, "SAM_XXXX") && !has_form(device, "SAT0000") && !device.starts_with("CLASS"))
      output.warn("FidRadDB takes only devices named as SAM_81A6 or SAT0488");
    if (const std::size_t rows = file.blocks.back().rows.size(); rows != 256)
      output.warn(fmt::format("HyperCP expects the pixels 0 to 255, and this file has {} rows", rows));
    if (source.find_fact("simulated") != nullptr)
      file.blocks.insert(file.blocks.begin() + 1, {"NOTE", "Simulated; of no real instrument"});
    std::erase_if(stamp, [](char c) { return c < '0' || c > '9'; });
    std::ranges::replace_if(
        device, [](unsigned char c) { return c > 127 || std::isalnum(c) == 0; }, '_');
    const std::string name = fmt::format("CP_{:.32}_{}_{}.TXT", device, label, stamp);
    output.file(name, file.written());
    output.fact({.name = "file", .text = name});
    output.method(fmt::format("The file {} is among the results. Its uncertainties have k = 2.", name));
  }

 private:
  static constexpr double kFurthest_deg = 85;

  lambert::Error wrong_stage() const {
    return settings_.refuse("from",
                            "this stage is no cosine_response, lamp_calibration or temperature_response");
  }

  std::string stated(const lambert::Data& source, const char* key, const char* fact) const {
    if (settings_.has(key)) return settings_.text(key);
    return source.find_fact(fact) != nullptr ? source.find_fact(fact)->text : "";
  }

  // HyperCP needs these before the tables.
  std::vector<Block> header(const lambert::Data& source) const {
    std::string date =
        lambert::replace_all(
            stated(source, "date", source.find_fact("started") != nullptr ? "started" : "measured"), "T", " ")
            .substr(0, 19);
    if (has_form(date, "0000-00-00")) date += " 00:00:00";
    if (!has_form(date, "0000-00-00 00:00:00"))
      throw lambert::bad_input("give the 'date' of the calibration, as 2024-05-17 13:05:00",
                               settings_.has("date") ? "date" : "");
    std::vector<Block> blocks{{"VERSION", "0.1"}, {"CALDATE", date}};
    const auto add = [&](const char* key, const char* setting, std::string text, bool needed) {
      if (text.empty() && needed)
        throw lambert::bad_input(fmt::format("the file must name its {0}; give '{0}'", setting));
      if (text.empty()) return;
      const std::string low = lambert::lower(text);
      for (const char* word : {"data", "lsf", "uncertainty", "coserror"}) {
        if (lambert::contains(low, word))
          throw lambert::bad_input(fmt::format("HyperCP would take '{}' for the start of a table, because it "
                                               "holds '{}'; give another '{}'",
                                               text, word, setting),
                                   settings_.has(setting) ? setting : "");
      }
      std::ranges::replace_if(
          text, [](unsigned char c) { return c < ' '; }, ' ');
      if (text.find_first_of("#![") == 0)
        throw lambert::bad_input(fmt::format("the {} cannot start with '{}'", setting, text[0]));
      blocks.push_back({key, std::move(text)});
    };
    add("CALLAB", "laboratory", stated(source, "laboratory", "instrument.measured_by"), true);
    add("USER", "user", settings_.has("user") ? settings_.text("user") : input_.text("USER"), false);
    // A plan for a campaign has no serial number yet, and a run's other results are worth keeping.
    const std::string device = stated(source, "device", "instrument.serial");
    if (device.empty() && source.find_fact("started") != nullptr)
      throw lambert::no_data("the file must name its device; give 'device', or the instrument's serial");
    add("DEVICE", "device", device, true);
    add("AMBIENT_TEMP", "ambient",
        settings_.has("ambient") ? fmt::format("{:.1f}", settings_.number("ambient"))
                                 : input_.text("AMBIENT_TEMP"),
        false);
    for (const char* key : {"DEVICE_TEMP", "LAMP_ID", "PANEL_ID", "LAMP_CCT"}) {
      if (!input_.text(key).empty()) blocks.push_back({key, input_.text(key)});
    }
    return blocks;
  }

  double wavelength_of(double own_nm) const {
    if (std::isnan(own_nm) && !settings_.has("wavelength"))
      throw lambert::bad_input(
          "each row of the file has a wavelength; give the instrument's in 'wavelength'");
    return std::isnan(own_nm) ? settings_.number("wavelength") : own_nm;
  }

  // Row 0 is no pixel, and holds a setting of the instrument: it is the input's, or else zeros.
  static void add_row_0(std::vector<Row>& rows, const std::vector<Row>& of_input) {
    if (rows[0][0] == 0) return;
    const bool fits = !of_input.empty() && of_input[0][0] == 0 && of_input[0].size() == rows[0].size();
    rows.insert(rows.begin(), fits ? of_input[0] : Row(rows[0].size()));
  }

  // ---- ANGULAR ----

  static std::vector<double> angles_deg() {
    std::vector<double> angles;
    for (int halves = -180; halves <= 180; halves += halves >= -40 && halves < 40 ? 5 : 10)
      angles.push_back(halves / 2.0);
    return angles;
  }

  const std::vector<Row>& input_table(const char* key, double azimuth_deg) const {
    static const std::vector<Row> none;
    double current_deg = 0;
    for (const Block& block : input_.blocks) {
      if (block.key == "AZIMUTH_ANGLE") current_deg = lambert::to_number(block.text).value_or(lambert::kNaN);
      if (block.key == key && current_deg == azimuth_deg) return block.rows;
    }
    return none;
  }

  std::vector<Block> angular(const lambert::Data& stage, const lambert::Output& output) const {
    const radiometry::Response response = radiometry::Response::from(stage);
    std::vector<std::string> names;
    std::vector<radiometry::Hemisphere> hemispheres;
    for (const radiometry::Channel& channel : response.channels) {
      names.push_back(channel.name);
      require_reach(hemispheres.emplace_back(channel.scans), kFurthest_deg);
    }
    const std::vector<double> pixels = pixel_numbers(names), angles = angles_deg();
    const Block columns{"COLUMN_NAMES", fmt::format("px\twl\\angle\t{:.2f}", fmt::join(angles, "\t"))};
    std::vector<Block> blocks;
    bool interpolated = false, unknown = false;
    for (const double azimuth_deg : {0, 90}) {
      Block errors{"COSERROR"}, expanded{"UNCERTAINTY"};
      for (std::size_t i = 0; i < pixels.size(); ++i) {
        const Row start{pixels[i], wavelength_of(response.channels[i].wavelength_nm)};
        Row &error_row = errors.rows.emplace_back(start), &expanded_row = expanded.rows.emplace_back(start);
        for (const double angle_deg : angles) {
          const radiometry::Bracket at = radiometry::bracket_azimuth(hemispheres[i].azimuths_deg(),
                                                                     azimuth_deg + (angle_deg < 0 ? 180 : 0));
          const double zenith_deg = std::min(std::abs(angle_deg), kFurthest_deg);
          const Uncertain f_b = hemispheres[i].halves[at.below].at(zenith_deg) * (1 - at.t) +
                                hemispheres[i].halves[at.above].at(zenith_deg) * at.t;
          error_row.push_back(rounded(100 * (f_b.value - 1)));
          expanded_row.push_back(f_b.known() ? rounded(200 * f_b.u()) : 0);
          interpolated = interpolated || (at.t > 0.01 && at.t < 0.99) || at.below == at.above;
          unknown = unknown || (!f_b.known() && angle_deg != 0);
        }
      }
      add_row_0(errors.rows, input_table("COSERROR", azimuth_deg));
      add_row_0(expanded.rows, input_table("UNCERTAINTY", azimuth_deg));
      keep_stated(expanded.rows, errors.rows, azimuth_deg);
      blocks.insert(blocks.end(),
                    {{"AZIMUTH_ANGLE", lambert::to_text(azimuth_deg)}, columns, errors, columns, expanded});
    }
    if (interpolated)
      output.warn(
          "the file needs both sides of the azimuths 0 and 90; those that were not measured are interpolated "
          "in azimuth");
    if (unknown) output.warn("the response has no uncertainty, and the file says 0");
    output.method("The columns at ±90° repeat those at ±85°.");
    return blocks;
  }

  // Normalising moves the uncertainty at the normal onto the other angles. A row that the analysis left as it
  // was keeps the uncertainties that the input gave it.
  void keep_stated(std::vector<Row>& expanded, const std::vector<Row>& errors, double azimuth_deg) const {
    const std::vector<Row>&own_errors = input_table("COSERROR", azimuth_deg),
          &own = input_table("UNCERTAINTY", azimuth_deg);
    if (own_errors.size() != errors.size() || own.size() != errors.size()) return;
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (own[i].size() == errors[i].size() &&
          std::ranges::equal(errors[i], own_errors[i],
                             [](double a, double b) { return std::abs(a - b) < 1e-3; }))
        expanded[i] = own[i];
    }
  }

  // ---- THERMAL ----

  std::vector<Block> thermal(const lambert::Data& stage, const lambert::Output& output) const {
    const double sign = stage.find_fact("frm4soc_sign")->value;
    Block table{"CALDATA"};
    const auto add = [&](double pixel, double nm, double value_pct_K, double u_pct_K) {
      if (std::isnan(u_pct_K))
        output.warn(
            fmt::format("the coefficient of pixel {} has no uncertainty, and the file says 0", pixel));
      table.rows.push_back(
          {pixel, wavelength_of(nm), sign * value_pct_K / 100, std::isnan(u_pct_K) ? 0 : u_pct_K / 50});
    };
    if (const lambert::Table* channels = stage.find_table("channels")) {
      const std::vector<double> pixels = pixel_numbers(channels->at("channel").texts);
      for (std::size_t i = 0; i < pixels.size(); ++i)
        add(pixels[i], channels->numbers("wavelength_nm")[i], channels->numbers("coefficient_pct_K")[i],
            channels->numbers("u_coefficient_pct_K")[i]);
    } else {
      add(1, lambert::kNaN, stage.find_fact("coefficient_pct_K")->value,
          stage.find_fact("coefficient_pct_K")->u);
    }
    add_row_0(table.rows, input_.has("CALDATA") ? input_.table("CALDATA", 4) : std::vector<Row>());
    output.method(
        fmt::format("cT is positive where the signal {} with warmth.", sign > 0 ? "rises" : "falls"));
    return {{"REFERENCE_TEMP", fmt::format("{:.1f}", stage.find_fact("reference_degC")->value)}, table};
  }

  // ---- RADCAL ----

  std::vector<Block> radcal(const lambert::Data& stage, const lambert::Data& source,
                            const lambert::Output& output) const {
    std::vector<Block> blocks;
    for (const char* key : {"LAMPDATA", "PANELDATA", "CALDATA"}) {
      if (input_.has(key)) blocks.push_back({key, "", input_.table(key, 4)});
    }
    std::vector<Row>& rows = blocks.back().rows;
    const bool has_own = std::any_of(rows.begin() + 1, rows.end(),
                                     [](const Row& row) { return row[frm4soc::kResponsivity] > 0; });
    // Readers know the convention only by the device's name.
    const bool keeps = has_own && !settings_.boolean("recomputed");
    const std::string device = stated(source, "device", "instrument.serial"), wanted = convention_of(device),
                      of_input = convention_of(input_.text("DEVICE")),
                      held = keeps && !of_input.empty() ? of_input : stage.find_fact("convention")->text;
    if (!wanted.empty() && wanted != held) {
      throw lambert::bad_input(fmt::format(
          "the responsivity is in the convention '{}', but readers would take that of '{}' for the "
          "device {}; to convert it, set the stage's 'convention', and 'recomputed: yes' here",
          held, wanted, device));
    }
    if (keeps) {
      output.method("The responsivity is the input's own; 'recomputed: yes' writes that of the stage.");
      return blocks;
    }
    std::map<std::string, Uncertain> results;
    for (const Spectrum& pixel : read_spectra(stage, "responsivity", "responsivity"))
      results[pixel.name] = pixel.values[0];
    for (Row& row : std::span(rows).subspan(1)) {
      const Uncertain& value = results[lambert::to_text(row[frm4soc::kPixel])];
      row[frm4soc::kResponsivity] = value.value;
      row[frm4soc::kExpanded] = value.known() ? rounded(200 * value.u() / value.value) : 0;
    }
    return blocks;
  }

  static const lambert::Table* counts_of(const lambert::Data& stage) {
    const lambert::Table* counts = stage.find_table("counts");
    if (counts == nullptr)
      throw lambert::no_data(
          "a RADCAL file holds a spectrometer's counts at two integration times and one distance, and this "
          "calibration has none");
    return counts;
  }

  std::vector<Block> radcal_of_run(const lambert::Data& stage, const lambert::Data& source,
                                   const lambert::Output& output) const {
    const lambert::Table* counts = counts_of(stage);
    const bool seabird = convention_of(stated(source, "device", "instrument.serial")) == "seabird";
    Block lamp{"LAMPDATA"}, table{"CALDATA"};
    const Spectrum irradiance = read_spectra(stage, "lamp", "irradiance_W_m2_nm")[0];
    for (std::size_t i = 0; i < irradiance.values.size(); ++i) {
      const Uncertain& value = irradiance.values[i];
      lamp.rows.push_back(
          {irradiance.wavelengths_nm[i], 0, 1000 * value.value, rounded(200 * value.u() / value.value)});
    }
    const double first_ms = 1000 * std::ranges::max(counts->numbers("t1_s")),
                 second_ms = 1000 * std::ranges::min(counts->numbers("t2_s"));
    const auto add_blank = [&](double nm) {
      table.rows.push_back({static_cast<double>(table.rows.size()), nm, 0, 0, 0, 0, 0, 0, 0, 0});
    };
    table.rows.push_back({0, 0, seabird ? first_ms : 0, 0, 0, 0, first_ms, 0, second_ms, 0});
    // Every pixel has a row; one without both times is uncalibrated.
    for (const char* name : {"channels", "unanalysed"}) {
      const lambert::Table* channels = stage.find_table(name);
      if (channels == nullptr) continue;
      const std::vector<double> pixels = pixel_numbers(channels->at("channel").texts);
      for (std::size_t i = 0; i < pixels.size(); ++i) {
        while (static_cast<double>(table.rows.size()) <= pixels[i]) add_blank(0);
        table.rows[static_cast<std::size_t>(pixels[i])][frm4soc::kWavelength] =
            channels->numbers("wavelength_nm")[i];
      }
    }
    const std::vector<double> pixels = pixel_numbers(counts->at("channel").texts);
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      const auto cell = [&](const char* column) { return counts->numbers(column)[i]; };
      if (1000 * cell("t1_s") != first_ms || 1000 * cell("t2_s") != second_ms) continue;
      // The responsivity is in counts a second for 1 W/m2/nm, which is 1000 in the file's unit.
      const double value = in_convention(seabird ? Convention::seabird : Convention::trios,
                                         cell("responsivity") * cell("t1_s"), 1000, first_ms, first_ms)
                               .value;
      table.rows.at(static_cast<std::size_t>(pixels[i])) = {pixels[i],
                                                            cell("wavelength_nm"),
                                                            value,
                                                            rounded(200 * cell("relative_u")),
                                                            0,
                                                            0,
                                                            cell("raw1"),
                                                            cell("sd1"),
                                                            cell("raw2"),
                                                            cell("sd2")};
    }
    if (const auto blank = std::ranges::count_if(table.rows | std::views::drop(1), [](const Row& row) {
          return row[frm4soc::kResponsivity] == 0;
        }))
      output.warn(fmt::format(
          "{} pixels lack a result at both integration times, and are written as uncalibrated", blank));
    output.method(fmt::format(
        "The responsivity is in the convention of {}, and the lamp is given at the receiving plane.",
        seabird ? "Sea-Bird" : "TriOS"));
    output.warn(
        "the columns dark1 and dark2 are 0: they hold a maker's own model of the dark, which HyperCP uses "
        "for TriOS");
    return {lamp, table};
  }

  lambert::Settings settings_;
  frm4soc::File input_;  // empty unless the input is such a file
};

}  // namespace

void add_export_frm4soc(lambert::Library& library) { library.add<ExportFrm4soc>("export_frm4soc"); }
