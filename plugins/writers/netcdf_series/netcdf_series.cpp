#include <map>
#include <optional>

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
    {"corrected",
     {{"long_name", "cosine-corrected global irradiance"},
      {"units", "W m-2"},
      {"ancillary_variables", "flag"}}}};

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
    for (std::size_t i = 0; i < variables_.size(); ++i)
      file.put_part(variables_[i], written_, rows.columns[i].numbers);
    written_ += rows.rows();
  }

  void end() override {
    if (file_) file_->close();
  }

 private:
  // Stamps may repeat or go back, so time is an auxiliary coordinate and not the dimension's own.
  netcdf::Writer& define(const lambert::Table& rows) {
    netcdf::Writer& file = file_.emplace(path_);
    const std::string flags = std::exchange(attributes_["flags"], "");
    const auto meanings = lambert::split_words(flags);
    file.describe(attributes_);
    const int row = file.dimension("row", 0);
    for (const lambert::Column& column : rows.columns) {
      netcdf::Attributes attributes = kAttributes.contains(column.name)
                                          ? kAttributes.at(column.name)
                                          : netcdf::Attributes{{"long_name", column.name}};
      if (column.name != "time_utc") attributes["coordinates"] = "time_utc";
      variables_.push_back(column.name == "flag"
                               ? file.flags(column.name, row, {meanings.begin(), meanings.end()}, attributes)
                               : file.numbers(column.name, {row}, attributes, column.name == "time_utc"));
    }
    return file;
  }

  std::string path_;
  netcdf::Attributes attributes_;
  std::optional<netcdf::Writer> file_;
  std::vector<int> variables_;
  std::size_t written_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("netcdf_series", NetcdfSeries)
