// How spectra pass from stage to stage with their terms, and how a figure is given for several channels.
#pragma once

#include <lambert/analysis.hpp>

#include "characterisation/spectrum.hpp"

namespace characterisation {

// The table `name`, of channel, wavelength_nm, `column` and u; and NAME_terms, which says what errors its
// rows share. Where `named` is false, the first column is left out.
void write_spectra(const lambert::Output& output, const std::string& name, const std::string& column,
                   std::span<const Spectrum> spectra, bool named, const std::string& caption = {});
// The terms become independent of those that the reading stage makes itself.
std::vector<Spectrum> read_spectra(const lambert::Data& data, const std::string& name,
                                   const std::string& column);

struct ChannelName {
  std::string name;
  double wavelength_nm = lambert::kNaN;
};

// Declares `channel`. The headline is the channel that it names, by name or as "490 nm"; or else the one
// nearest to 550 nm; or else the first.
void describe_headline(lambert::Parameter& parent);
std::size_t headline_of(std::span<const ChannelName> channels, const lambert::Settings& settings);
std::vector<ChannelName> names_of(std::span<const Spectrum> spectra);
// The columns channel and wavelength_nm.
lambert::Table table_of_channels(std::string name, std::span<const ChannelName> channels);
// "" for one channel; else " (channel 3, 555 nm)", for labels.
std::string note_of(std::span<const ChannelName> channels, std::size_t index);

// One result, with a value for each channel.
struct Figure {
  std::string name, unit, label;
  std::vector<Uncertain> values;
  std::string detail;  // what else decides its meaning; figures that differ in it are not compared
  // Of a largest value: over what it was sought.
  struct Range {
    double from, to;
    std::string unit;
  };
  std::optional<Range> range;
};
// The headline's values as results, and the budget of the first. With several channels, also the table
// `channels`, which `acceptance` judges.
void write_figures(const lambert::Output& output, std::span<const ChannelName> channels, std::size_t headline,
                   const std::vector<Figure>& figures);

// What a figure or a table means, for `compare`.
void define(const lambert::Output& output, const std::string& name, const std::string& definition);
// Over what a figure was sought, for `compare`.
void write_range(const lambert::Output& output, const std::string& name, const Figure::Range& range);

// A line or points, with a band of the expanded uncertainty if that is known.
lambert::Series series_of(std::string label, std::vector<double> x, std::span<const Uncertain> y,
                          std::uint32_t style = LAMBERT_LINE);
// A figure against the channels' wavelengths.
lambert::Plot plot_by_wavelength(std::span<const ChannelName> channels, const Figure& figure);
// "V" over "W/m2" is "V/(W/m2)".
std::string unit_over(const std::string& above, const std::string& below);

}  // namespace characterisation
