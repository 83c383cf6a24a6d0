// The spectral responsivities that a stage takes from an earlier one.
#pragma once

#include "characterisation/tables.hpp"

namespace characterisation {

struct Responsivities {
  std::vector<Spectrum> spectra;
  std::vector<ChannelName> channels;
  std::size_t headline = 0;  // the stage's own choice, or else the earlier one's

  // For figures that depend on the shape alone.
  Responsivities(const lambert::Data& data, const lambert::Settings& settings)
      : spectra(read_spectra(data, "responsivity", "responsivity")), channels(names_of(spectra)) {
    if (spectra[0].values.size() < 2)
      throw lambert::no_data("it needs a responsivity against wavelength, from spectral_responsivity");
    for (Spectrum& spectrum : spectra) spectrum = with_doubt_of_shape(std::move(spectrum));
    const lambert::Fact* chosen = data.find_fact("channel");
    if (settings.has("channel") || chosen == nullptr) {
      headline = headline_of(channels, settings);
    } else {
      headline = static_cast<std::size_t>(std::ranges::find(channels, chosen->text, &ChannelName::name) -
                                          channels.begin());
    }
  }
};

}  // namespace characterisation
