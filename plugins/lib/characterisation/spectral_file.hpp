// A file of values against wavelength: a responsivity, sources, or a lamp's certificate.
#pragma once

#include <lambert/analysis.hpp>

#include "characterisation/headers.hpp"
#include "characterisation/spectral_layout.hpp"
#include "characterisation/spectrum.hpp"

namespace characterisation {

class SpectralFile {
 public:
  static SpectralFile read(const lambert::Host& host, const std::string& path);
  // The file that a setting names. Errors point at the setting.
  static SpectralFile named_by(const lambert::Settings& settings, std::string_view key = {});

  // As the input of an analysis. Only the method knows what the columns mean, so the reader passes on the
  // path.
  static constexpr const char* kFact = "spectral_file";
  static bool is_in(const lambert::Data& source);
  static SpectralFile from(const lambert::Data& source, const lambert::Host& host);

  // Every column of values. A column of uncertainties belongs to the values before it, and becomes one term
  // of this source, common to all wavelengths. `coverage` holds where its header gives no k.
  std::vector<Spectrum> spectra(Source source = Source::stated, double coverage = 1) const;
  // The only one, or the one that the setting `key` names.
  Spectrum spectrum(const lambert::Settings& settings, const char* key, Source source = Source::stated,
                    double coverage = 1) const;
  // Throws if the header says that it is something else.
  void require_responsivity(const Spectrum& spectrum) const;
  // In the unit that responsivity_unit_in names, without any power of ten that the header puts beside it.
  Spectrum in_plain_unit(Spectrum responsivity) const;
  // By its header, or else by a line above that names a unit for each nm.
  bool counts_photons(const Spectrum& light) const;
  // A file of uncertainties alone, as standard ones in per cent. Makers head such files with any unit.
  Spectrum per_cent(double coverage) const;

  // The file's own name, for the report.
  std::string name() const;
  // The lines above the values, the header among them.
  const std::string& preamble() const { return layout_.preamble; }
  bool in_micrometres() const { return layout_.in_micrometres; }

 private:
  SpectralFile(const lambert::Host& host, const std::string& path)
      : host_(host), path_(path), layout_(SpectralLayout::read(host, path)) {}

  double coverage_of(const lambert::Column& column, double otherwise) const;
  std::optional<double> fraction_of(const lambert::Column& stated) const;
  double scale_of(const lambert::Column& stated, const lambert::Column& values) const;
  Spectrum with_uncertainty(const lambert::Column& column, std::span<const lambert::Column* const> stated,
                            Source source, double coverage) const;
  Spectrum spectrum_of(const lambert::Column& column,
                       const std::function<Uncertain(std::size_t)>& value) const;

  lambert::Host host_;
  std::string path_;
  SpectralLayout layout_;
};

}  // namespace characterisation
