#include <fmt/format.h>

#include <cctype>
#include <map>
#include <optional>
#include <set>

#include <lambert/lambert.hpp>

#include "netcdf/dataset.hpp"

namespace {

const std::map<std::string, netcdf::Attributes> kAttributes{
    {"time_utc",
     {{"standard_name", "time"},
      {"long_name", "the row's stamp"},
      {"units", "seconds since 1970-01-01 00:00:00 UTC"},
      {"calendar", "standard"}}},
    {"zenith_deg",
     {{"standard_name", "solar_zenith_angle"},
      {"long_name", "true solar zenith angle at the middle of the interval"},
      {"units", "degree"}}},
    {"azimuth_deg",
     {{"standard_name", "solar_azimuth_angle"}, {"comment", "clockwise from north"}, {"units", "degree"}}},
    {"global", {{"long_name", "global irradiance as read"}, {"units", "W m-2"}}},
    {"direct_fraction", {{"long_name", "direct horizontal over global irradiance"}, {"units", "1"}}},
    {"coscor", {{"long_name", "cosine correction factor"}, {"units", "1"}}},
    {"corrected", {{"long_name", "cosine-corrected global irradiance"}, {"units", "W m-2"}}},
    {"u_corrected", {{"long_name", "standard uncertainty of the corrected irradiance"}, {"units", "W m-2"}}},
    {"ozone_DU", {{"long_name", "total ozone column of the day"}, {"units", "DU"}}},
    {"f_n", {{"long_name", "normalised conversion to erythemal irradiance"}, {"units", "1"}}},
    {"uv_index", {{"standard_name", "ultraviolet_index"}, {"units", "1"}}},
    {"offset", {{"long_name", "zero offset that was subtracted"}, {"units", "W m-2"}}}};

// With several sensors, a name goes on with that of its column, as corrected_GHI.
netcdf::Attributes attributes_of(const std::string& name, bool erythemal) {
  for (const auto& [known, usual] : kAttributes) {
    if (name != known && !name.starts_with(known + "_")) continue;
    netcdf::Attributes attributes = usual;
    const std::string sensor = name.substr(known.size());
    if (erythemal && known == "corrected") attributes["long_name"] = "erythemal irradiance";
    if (erythemal && known == "global") attributes["long_name"] = "reading times the calibration factor C";
    if (known == "corrected")
      attributes["ancillary_variables"] = fmt::format("flag{0} u_corrected{0}", sensor);
    return attributes;
  }
  return {{"long_name", name}};
}

// An input's own column that holds more than numbers.
bool is_text(const lambert::Column& column) {
  for (std::size_t row = 0; row < column.texts.size(); ++row) {
    if (!column.texts[row].empty() && (column.numbers.empty() || std::isnan(column.numbers[row])))
      return true;
  }
  return false;
}

class NetcdfSeries final : public lambert::Writer {
 public:
  static constexpr const char* kExtensions[] = {".nc", ".cdf", nullptr};
  static void describe(lambert::Description& d) { d.summary("Writes corrected series as CF netCDF"); }

  void begin(const std::string& path, const lambert::Data& facts) override {
    attributes_ = {{"Conventions", "CF-1.8"}, {"title", "Cosine-corrected irradiance"}};
    for (const lambert::Fact& fact : facts.facts)
      attributes_[fact.name] = fact.text.empty() ? lambert::to_text(fact.value) : fact.text;
    path_ = path;
  }

  void append(lambert::Table rows) override {
    netcdf::Writer& file = file_ ? *file_ : define(rows);
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      const auto [id, width] = variables_[i];
      const lambert::Column& column = rows.columns[i];
      width > 0 ? file.put_texts(id, column.texts, width, written_)
                : file.put_part(id, written_, column.numbers);
    }
    written_ += rows.rows();
  }

  void end() override {
    if (file_) file_->close();
  }

 private:
  struct Variable {
    int id;
    std::size_t width = 0;  // of a text; 0 for numbers
  };

  // Stamps may repeat or go back, so time is an auxiliary coordinate and not the dimension's own.
  netcdf::Writer& define(const lambert::Table& rows) {
    netcdf::Writer& file = file_.emplace(path_);
    const std::string flags = std::exchange(attributes_["flags"], "");
    const auto meanings = lambert::split_words(flags);
    file.describe(attributes_);
    const int row = file.dimension("row", 0);
    for (const lambert::Column& column : rows.columns) {
      if (!column.texts.empty()) {
        variables_.push_back(define_kept(file, row, column));
        continue;
      }
      netcdf::Attributes attributes = attributes_of(
          column.name, rows.find("uv_index" + column.name.substr(std::min(column.name.find('_'),
                                                                          column.name.size()))) != nullptr);
      if (column.name != "time_utc") attributes["coordinates"] = "time_utc";
      const bool is_flag = column.name == "flag" || column.name.starts_with("flag_");
      variables_.push_back({is_flag
                                ? file.flags(column.name, row, {meanings.begin(), meanings.end()}, attributes)
                                : file.numbers(column.name, {row}, attributes, column.name == "time_utc")});
    }
    return file;
  }

  // A header is seldom fit to be a variable's name, so it becomes the long name.
  Variable define_kept(netcdf::Writer& file, int row, const lambert::Column& column) {
    constexpr std::size_t kLeastWidth = 64;
    std::string name = "input_" + column.name.substr(0, 64);
    std::ranges::replace_if(
        name, [](unsigned char c) { return c > 127 || std::isalnum(c) == 0; }, '_');
    while (!kept_names_.insert(name).second) name += '_';
    const netcdf::Attributes attributes{{"long_name", column.name}, {"coordinates", "time_utc"}};
    if (!is_text(column)) return {file.numbers(name, {row}, attributes)};
    const std::size_t width =
        std::max(kLeastWidth, 2 * std::ranges::max(column.texts, {}, &std::string::size).size());
    return {file.texts(name, row, width, attributes), width};
  }

  std::string path_;
  netcdf::Attributes attributes_;
  std::optional<netcdf::Writer> file_;
  std::vector<Variable> variables_;
  std::set<std::string> kept_names_;
  std::size_t written_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("netcdf_series", NetcdfSeries)
