#include <fmt/format.h>

#include <map>

#include <lambert/lambert.hpp>

#include "radiometry/spectral.hpp"
#include "tuv.hpp"

using namespace radiometry;

namespace {

using spectra::Spectrum;

Spectrum spectrum_of(const lambert::Table& table, const std::vector<std::size_t>& rows) {
  const lambert::Column *wavelength = find_column(table, {"wavelength", "lambda", "wl"}),
                        *direct = find_column(table, {"direct", "edir"}),
                        *diffuse = find_column(table, {"diffuse", "edn"}),
                        *global = find_column(table, {"global", "eglo", "total"});
  if (wavelength == nullptr || direct == nullptr || (diffuse == nullptr && global == nullptr)) {
    throw lambert::bad_input(table.name +
                             ": expected columns for the wavelength, the direct and the diffuse or global "
                             "irradiance, but it has " +
                             list_of_columns(table));
  }
  if (mentions(direct->name, {"normal"}))
    throw lambert::bad_input(table.name + ": the direct irradiance must be that on a horizontal surface");
  const Curve beam = curve_of(table, *wavelength, *direct, rows);
  Spectrum spectrum{beam.x, beam.y,
                    curve_of(table, *wavelength, diffuse != nullptr ? *diffuse : *global, rows).y};
  for (std::size_t i = 0; diffuse == nullptr && i < beam.y.size(); ++i) spectrum.diffuse[i] -= beam.y[i];
  return spectrum;
}

std::map<double, Spectrum> spectra_of(const lambert::Table& table) {
  const lambert::Column* zenith = find_column(table, {"zenith", "sza"});
  if (zenith == nullptr)
    throw lambert::bad_input(table.name +
                             ": there is no column zenith_deg; for one file a zenith angle, use 'files'");
  const std::vector<double>& zeniths = table.numbers(*zenith);
  std::map<double, std::vector<std::size_t>> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(zeniths[row])) throw lambert::bad_input(table.place(row) + ": a cell is empty");
    rows[zeniths[row]].push_back(row);
  }
  std::map<double, Spectrum> by_zenith;
  for (const auto& [zenith_deg, its_rows] : rows) by_zenith[zenith_deg] = spectrum_of(table, its_rows);
  return by_zenith;
}

// uvspec writes no header: wavelength, direct, diffuse down, and four more.
Spectrum program_output(lambert::Table table) {
  if (table.columns.size() == 7 && table.columns[0].name.empty()) {
    table.columns.resize(3);
    std::tie(table.columns[0].name, table.columns[1].name, table.columns[2].name) =
        std::tuple("wavelength", "direct", "diffuse");
  }
  return spectrum_of(table, {});
}

// The spectra of one entry of `files`, each with its zenith angle.
std::vector<spectra::TuvRun> runs_of(const lambert::Settings& entry) {
  const std::string path = entry.text("file");
  std::vector<spectra::TuvRun> runs;
  try {
    runs = spectra::parse_tuv(entry.host().read_text(path), path);
  } catch (const lambert::Error& e) {
    throw entry.refuse("file", e.what());
  }
  if (runs.empty()) runs.push_back({lambert::kNaN, entry.table("file", program_output)});
  for (spectra::TuvRun& run : runs) {
    if (entry.has("zenith") && std::abs(run.zenith_deg - entry.number("zenith")) > 0.5) {
      throw entry.refuse("zenith", fmt::format("{} states a solar zenith angle of {} deg, not {} deg", path,
                                               run.zenith_deg, entry.number("zenith")));
    }
    if (entry.has("zenith")) run.zenith_deg = entry.number("zenith");
    if (!(run.zenith_deg >= 0 && run.zenith_deg <= 90))
      throw entry.refuse("file", path + " states no solar zenith angle from 0 to 90 deg; give 'zenith'");
  }
  return runs;
}

class SpectraDirectFraction final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Direct fraction from spectra computed elsewhere");
    d.gives("direct_fraction");
    Weighting::describe(d);
    d.file("spectra", "One table: zenith_deg, wavelength_nm, direct (horizontal), and diffuse or global")
        .optional();
    lambert::Parameter& file = d.group("files", "Or a file for each zenith angle").list().optional();
    file.quantity("zenith", "deg", "The solar zenith angle, unless the file states it")
        .between(0, 90)
        .optional();
    file.file("file", "libRadtran's default output, the Quick TUV Calculator's, or named columns");
  }

  explicit SpectraDirectFraction(const lambert::Settings& s) : weighting_(s) {
    if (s.has("spectra") == s.has("files")) throw lambert::bad_input("give either 'spectra' or 'files'");
    if (s.has("spectra")) spectra_ = s.table("spectra", spectra_of);
    for (const lambert::Settings& file : s.items("files")) {
      for (const spectra::TuvRun& run : runs_of(file)) {
        if (!spectra_.emplace(run.zenith_deg, run.spectrum).second)
          throw file.refuse("zenith", "this zenith angle is listed twice");
      }
    }
    if (spectra_.size() < 2) throw lambert::bad_input("it needs spectra at two zenith angles or more");
  }

  void run(const lambert::Inputs& /*inputs*/, const lambert::Output& output) override {
    Curve r;
    for (const auto& [zenith_deg, s] : spectra_) {
      r.x.push_back(zenith_deg);
      r.y.push_back(weighting_.direct_fraction(s.wavelengths_nm, s.direct, s.diffuse));
    }
    const std::vector<double>& wavelengths_nm = spectra_.begin()->second.wavelengths_nm;
    output.method(
        fmt::format("r is the direct over the global irradiance of the given spectra from {} to {} nm, both "
                    "weighted by {} "
                    "(Andújar and Martínez 2010, equation A.4).",
                    wavelengths_nm.front(), wavelengths_nm.back(), weighting_.name()));
    write_direct_fraction(r, output);
  }

 private:
  Weighting weighting_;
  std::map<double, Spectrum> spectra_;
};

}  // namespace

LAMBERT_PLUGIN("spectra_direct_fraction", SpectraDirectFraction)
