#include "characterisation/tables.hpp"

#include <fmt/format.h>

namespace characterisation {
namespace {

// A stored table turns a column of names that look like numbers into numbers.
std::string text_in(const lambert::Column& column, std::size_t row) {
  if (!column.texts.empty()) return column.texts[row];
  return std::isnan(column.numbers[row]) ? "" : lambert::to_text(column.numbers[row]);
}

// "Peak responsivity" is "the peak responsivity", but "CIE f1′" keeps its capital.
std::string in_a_sentence(std::string label) {
  if (label.size() > 1 && std::islower(static_cast<unsigned char>(label[1])) != 0)
    label.replace(0, 1, lambert::lower(label.substr(0, 1)));
  return "the " + label;
}

}  // namespace

void write_spectra(const lambert::Output& output, const std::string& name, const std::string& column,
                   std::span<const Spectrum> spectra, bool named, const std::string& caption) {
  lambert::Table table{name, caption}, terms{name + "_terms"};
  auto& channels = table.add_texts("channel");
  auto &wavelengths_nm = table.add_numbers("wavelength_nm"), &values = table.add_numbers(column),
       &u = table.add_numbers("u");
  auto& rows = terms.add_numbers("row");
  auto& sources = terms.add_texts("source");
  auto &indices = terms.add_numbers("term"), &amounts = terms.add_numbers("amount");
  for (const Spectrum& spectrum : spectra) {
    for (std::size_t i = 0; i < spectrum.values.size(); ++i) {
      for (const Uncertain::Term& term : spectrum.values[i].terms()) {
        rows.push_back(static_cast<double>(values.size()));
        sources.push_back(name_of(term.source));
        indices.push_back(term.index);
        amounts.push_back(term.amount);
      }
      channels.push_back(spectrum.name);
      wavelengths_nm.push_back(spectrum.wavelengths_nm[i]);
      values.push_back(spectrum.values[i].value);
      u.push_back(spectrum.values[i].u());
    }
  }
  if (!named) table.columns.pop_front();
  output.table(table);
  if (terms.rows() > 0) output.table(terms);
}

std::vector<Spectrum> read_spectra(const lambert::Data& data, const std::string& name,
                                   const std::string& column) {
  constexpr std::uint32_t kOfAnotherStage = 1U << 31;
  const lambert::Table& table = data.table(name);
  const std::vector<double>& numbers = table.numbers(column);
  std::vector<Uncertain> values(numbers.begin(), numbers.end());
  if (const lambert::Table* terms = data.find_table(name + "_terms")) {
    const std::vector<double>&rows = terms->numbers("row"), &indices = terms->numbers("term"),
          &amounts = terms->numbers("amount");
    const std::vector<std::string>& sources = terms->at("source").texts;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      Uncertain& value = values.at(static_cast<std::size_t>(rows[i]));
      const Source source = metrology::source_named(sources[i]);
      std::isnan(amounts[i])
          ? value.with_unknown(source)
          : value.with(source, static_cast<std::uint32_t>(indices[i]) | kOfAnotherStage, amounts[i]);
    }
  }
  const lambert::Column* channels = table.find("channel");
  const std::vector<double>& wavelengths_nm = table.numbers("wavelength_nm");
  std::vector<Spectrum> spectra;
  for (std::size_t row = 0; row < values.size(); ++row) {
    const std::string channel = channels != nullptr ? text_in(*channels, row) : "";
    if (spectra.empty() || spectra.back().name != channel || !(wavelengths_nm[row] > wavelengths_nm[row - 1]))
      spectra.push_back({channel});
    spectra.back().wavelengths_nm.push_back(wavelengths_nm[row]);
    spectra.back().values.push_back(std::move(values[row]));
  }
  if (spectra.empty()) throw lambert::no_data(fmt::format("the table '{}' is empty", name));
  return spectra;
}

void describe_headline(lambert::Parameter& parent) {
  parent
      .text("channel",
            "Of several: the one for the headline, by name or as '490 nm'; by default that nearest to 550 "
            "nm, or the first")
      .optional();
}

std::size_t headline_of(std::span<const ChannelName> channels, const lambert::Settings& settings) {
  double wanted_nm = 550;
  if (settings.has("channel")) {
    const std::string text = settings.text("channel");
    if (const auto named = std::ranges::find(channels, text, &ChannelName::name); named != channels.end())
      return static_cast<std::size_t>(named - channels.begin());
    if (!text.ends_with("nm") || std::isnan(channels[0].wavelength_nm))
      throw settings.refuse("channel", fmt::format("there is no channel '{}'; they run from '{}' to '{}'",
                                                   text, channels.front().name, channels.back().name));
    wanted_nm = settings.quantity("channel", "nm");
  }
  const auto distance_nm = [&](const ChannelName& channel) {
    return std::fmin(std::abs(channel.wavelength_nm - wanted_nm), lambert::kInfinity);
  };
  return static_cast<std::size_t>(std::ranges::min_element(channels, {}, distance_nm) - channels.begin());
}

std::vector<ChannelName> names_of(std::span<const Spectrum> spectra) {
  std::vector<ChannelName> names;
  for (const Spectrum& spectrum : spectra)
    names.push_back(
        {spectrum.name, spectrum.values.size() == 1 ? spectrum.wavelengths_nm[0] : lambert::kNaN});
  return names;
}

lambert::Table table_of_channels(std::string name, std::span<const ChannelName> channels) {
  lambert::Table table{std::move(name)};
  auto& names = table.add_texts("channel");
  auto& wavelengths_nm = table.add_numbers("wavelength_nm");
  for (const ChannelName& channel : channels) {
    names.push_back(channel.name);
    wavelengths_nm.push_back(channel.wavelength_nm);
  }
  return table;
}

std::string note_of(std::span<const ChannelName> channels, std::size_t index) {
  if (channels.size() == 1) return "";
  const auto& [name, wavelength_nm] = channels[index];
  return fmt::format(" (channel {}{})", name,
                     std::isnan(wavelength_nm) ? "" : fmt::format(", {:.5g} nm", wavelength_nm));
}

void write_figures(const lambert::Output& output, std::span<const ChannelName> channels, std::size_t headline,
                   const std::vector<Figure>& figures) {
  for (const Figure& figure : figures) {
    std::string label = figure.label;
    if (const auto& range = figure.range) {
      const auto rough = [](double x) {
        return std::abs(x) < 1000 ? fmt::format("{:.3g}", x) : fmt::format("{:.0f}", x);
      };
      label += fmt::format(" from {} to {} {}", rough(range->from), rough(range->to),
                           range->unit == "degC" ? "°C" : range->unit);
      write_range(output, figure.name, *range);
    }
    output.fact(
        to_fact(figure.name, figure.values[headline], figure.unit, label + note_of(channels, headline)));
  }
  // Two spectrometers never have quite the same pixels.
  const double near_nm = 10 * std::round(channels[headline].wavelength_nm / 10);
  for (const Figure& figure : figures) {
    define(output, figure.name,
           figure.label + figure.detail +
               (channels.size() > 1 && near_nm > 0 ? fmt::format(", near {} nm", near_nm) : ""));
  }
  if (figures[0].values[headline].u() > 0)
    output.table(budget_of(figures[0].values[headline], in_a_sentence(figures[0].label)));
  if (channels.size() == 1) return;

  output.fact({.name = "channel", .text = channels[headline].name});
  lambert::Table table = table_of_channels("channels", channels);
  for (const Figure& figure : figures) {
    auto &values = table.add_numbers(figure.name), &u = table.add_numbers("u_" + figure.name);
    for (const Uncertain& value : figure.values) {
      values.push_back(value.value);
      u.push_back(value.u());
    }
  }
  output.table(table);
}

void define(const lambert::Output& output, const std::string& name, const std::string& definition) {
  output.fact({.name = name + ".definition", .text = definition});
}

void write_range(const lambert::Output& output, const std::string& name, const Figure::Range& range) {
  output.fact({name + "_from", range.from, lambert::kNaN, range.unit});
  output.fact({name + "_to", range.to, lambert::kNaN, range.unit});
}

lambert::Series series_of(std::string label, std::vector<double> x, std::span<const Uncertain> y,
                          std::uint32_t style) {
  lambert::Series series{std::move(label), std::move(x), {}, style};
  for (const Uncertain& value : y) {
    series.y.push_back(value.value);
    series.band.push_back(value.known() ? 2 * value.u() : 0);
  }
  if (std::ranges::none_of(y, &Uncertain::known)) series.band.clear();
  return series;
}

lambert::Plot plot_by_wavelength(std::span<const ChannelName> channels, const Figure& figure) {
  std::vector<double> wavelengths_nm;
  for (const ChannelName& channel : channels) wavelengths_nm.push_back(channel.wavelength_nm);
  lambert::Plot plot{figure.label + " by wavelength",
                     "Wavelength (nm)",
                     fmt::format("{} ({})", figure.label, figure.unit),
                     {series_of("", std::move(wavelengths_nm), figure.values)}};
  // A few pixels at the ends see no light, and their noise would flatten the rest.
  constexpr std::size_t kFewest = 20;
  constexpr double kFar = 10;
  std::vector<double> values = plot.series[0].y;
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.size() < kFewest) return plot;
  std::ranges::sort(values);
  const double low = values[values.size() / 7], high = values[values.size() * 6 / 7], reach = high - low;
  if (reach > 0 && values.back() - values.front() > kFar * reach) {
    plot.y_minimum = std::max(values.front(), low - reach);
    plot.y_maximum = std::min(values.back(), high + 2 * reach);
    plot.title += ", with the outliers off the scale";
  }
  return plot;
}

std::string unit_over(const std::string& above, const std::string& below) {
  if (above == below) return "1";
  if (below == "1") return above;
  return below.find_first_of("/ ") == std::string::npos ? above + "/" + below
                                                        : fmt::format("{}/({})", above, below);
}

}  // namespace characterisation
