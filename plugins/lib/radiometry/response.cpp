#include "radiometry/response.hpp"

#include <fmt/format.h>

namespace radiometry {
namespace {

constexpr double kShortfallAllowed_deg = 15;

std::string terms_table(const std::string& name) {
  return name == "response" ? "uncertainty" : name + "_uncertainty";
}

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

std::string cell_text(const lambert::Column& column, std::size_t row) {
  return column.texts.empty() ? lambert::to_text(column.numbers[row]) : column.texts[row];
}

std::vector<Uncertain> f_b_of(const lambert::Data& data, const lambert::Table& table) {
  const std::vector<double>& values = table.numbers("f_b");
  std::vector<Uncertain> f_b(values.begin(), values.end());
  const lambert::Table* terms = data.find_table(terms_table(table.name));
  if (terms == nullptr) {  // a table from elsewhere: its uncertainties are taken as one shared error
    if (table.find("u_f_b") == nullptr) return f_b;
    const std::vector<double>& u = table.numbers("u_f_b");
    for (std::size_t row = 0; row < f_b.size(); ++row) f_b[row].with(Source::stated, 0, u[row]);
    return f_b;
  }
  const auto &rows = terms->numbers("row"), &indices = terms->numbers("term"),
             &amounts = terms->numbers("contribution");
  const auto& sources = terms->at("source").texts;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const auto* source = std::ranges::find(kSourceNames, sources[i]);
    if (source == kSourceNames.end() ||
        !(rows[i] >= 0 && rows[i] < static_cast<double>(f_b.size()) && indices[i] >= 0 && indices[i] < 4e9)) {
      throw lambert::bad_input(terms->place(i) + ": this is not a term of the response's uncertainty");
    }
    f_b[static_cast<std::size_t>(rows[i])].with(static_cast<Source>(source - kSourceNames.begin()),
                                                static_cast<std::uint32_t>(indices[i]), amounts[i]);
  }
  return f_b;
}

}  // namespace

HalfPlane half_of(const Scan& scan, int sign) {
  HalfPlane half{wrapped_deg(scan.azimuth_deg + (sign < 0 ? 180 : 0)), {0}, {1.0}};
  for (std::size_t i = 0; i < scan.nodes.size(); ++i) {
    const Node& node = scan.nodes[sign > 0 ? i : scan.nodes.size() - 1 - i];
    if (sign * node.angle_deg <= half.zenith_deg.back() || std::isnan(node.f_b.value)) continue;
    half.zenith_deg.push_back(sign * node.angle_deg);
    half.f_b.push_back(node.f_b);
  }
  return half;
}

Hemisphere::Hemisphere(const std::vector<Scan>& scans) {
  std::vector<HalfPlane> all;
  double furthest_deg = 0;
  for (const Scan& scan : scans) {
    for (const int sign : {1, -1})
      furthest_deg = std::max(furthest_deg, all.emplace_back(half_of(scan, sign)).reach_deg());
  }
  if (furthest_deg == 0) throw lambert::no_data("there are no readings between 0 and 90 deg");
  std::ranges::stable_sort(all, {}, &HalfPlane::azimuth_deg);
  for (HalfPlane& half : all) {
    if (half.reach_deg() > 0)
      (half.reach_deg() >= furthest_deg - kShortfallAllowed_deg ? halves : left_out)
          .push_back(std::move(half));
  }
}

double Hemisphere::reach_deg() const {
  return std::ranges::min_element(halves, {}, &HalfPlane::reach_deg)->reach_deg();
}

std::vector<double> Hemisphere::azimuths_deg() const {
  std::vector<double> azimuths;
  azimuths.reserve(halves.size());
  for (const HalfPlane& half : halves) azimuths.push_back(half.azimuth_deg);
  return azimuths;
}

std::vector<double> Hemisphere::zeniths_deg(double up_to_deg) const {
  std::vector<double> zeniths;
  std::ranges::copy_if(halves[0].zenith_deg, std::back_inserter(zeniths),
                       [&](double z) { return z <= std::min(up_to_deg, reach_deg()) + 0.05; });
  return zeniths;
}

void require_reach(const Hemisphere& hemisphere, double angle_deg) {
  if (hemisphere.reaches(angle_deg)) return;
  throw lambert::no_data(fmt::format("the data stop at {:.4g} deg, short of the {} deg that it needs",
                                     hemisphere.reach_deg(), angle_deg));
}

Response Response::from(const lambert::Data& data, const std::string& name) {
  const lambert::Table& table = data.table(name);
  const auto optional = [&](const char* column) {
    return table.find(column) != nullptr ? table.numbers(column) : std::vector(table.rows(), lambert::kNaN);
  };
  const std::vector<double> wavelengths = optional("wavelength_nm"), polarizers = optional("polarizer_deg");
  const auto &angles = table.numbers("angle_deg"), &azimuths = table.numbers("azimuth_deg"),
             &responses = table.numbers("response");
  const lambert::Column* names = table.find("channel");
  std::vector<Uncertain> f_b = f_b_of(data, table);

  Response result;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(angles[row] + azimuths[row]))
      throw lambert::bad_input(table.place(row) + ": the angle or the azimuth is empty");
    const std::string channel = names != nullptr ? cell_text(*names, row) : "";
    if (result.channels.empty() || result.channels.back().name != channel)
      result.channels.push_back({channel, wavelengths[row], {}});
    std::vector<Scan>& scans = result.channels.back().scans;
    if (scans.empty() || scans.back().azimuth_deg != azimuths[row] ||
        !same(scans.back().polarizer_deg, polarizers[row])) {
      scans.push_back({azimuths[row], polarizers[row], {}});
    }
    scans.back().nodes.push_back({angles[row], responses[row], std::move(f_b[row])});
  }
  if (result.channels.empty()) throw lambert::no_data("its input's table '" + name + "' is empty");
  if (const lambert::Fact* chosen = data.find_fact("channel")) {
    const auto found = std::ranges::find(result.channels, chosen->text, &Channel::name);
    if (found != result.channels.end())
      result.headline = static_cast<std::size_t>(found - result.channels.begin());
  }
  if (const lambert::Fact* given = data.find_fact("at_normal")) result.at_normal = given->value;
  return result;
}

void Response::write(const lambert::Output& output, const std::string& name) const {
  lambert::Table table{name}, terms{terms_table(name)};
  auto &angles = table.add_numbers("angle_deg"), &azimuths = table.add_numbers("azimuth_deg"),
       &responses = table.add_numbers("response"), &f_b = table.add_numbers("f_b"),
       &errors = table.add_numbers("cosine_error_pct"), &u = table.add_numbers("u_f_b");
  std::vector<double> wavelengths, polarizers;
  std::vector<std::string> names;
  auto& rows = terms.add_numbers("row");
  auto& sources = terms.add_texts("source");
  auto &indices = terms.add_numbers("term"), &amounts = terms.add_numbers("contribution");
  for (const Channel& channel : channels) {
    for (const Scan& scan : channel.scans) {
      for (const Node& node : scan.nodes) {
        for (const Uncertain::Term& term : node.f_b.terms()) {
          rows.push_back(static_cast<double>(angles.size()));
          sources.emplace_back(kSourceNames[static_cast<std::size_t>(term.source)]);
          indices.push_back(term.index);
          amounts.push_back(term.amount);
        }
        angles.push_back(node.angle_deg);
        azimuths.push_back(scan.azimuth_deg);
        responses.push_back(node.response);
        f_b.push_back(node.f_b.value);
        errors.push_back(100 * (node.f_b.value - 1));
        u.push_back(node.f_b.u());
        names.push_back(channel.name);
        wavelengths.push_back(channel.wavelength_nm);
        polarizers.push_back(scan.polarizer_deg);
      }
    }
  }
  if (std::isfinite(polarizers.front())) table.add_numbers("polarizer_deg", std::move(polarizers));
  if (channels.size() > 1) {
    table.add_texts("channel", std::move(names));
    table.add_numbers("wavelength_nm", std::move(wavelengths));
  }
  output.table(table);
  if (terms.rows() > 0) output.table(terms);
  if (name != "response") return;
  if (channels.size() > 1) output.fact({.name = "channel", .text = channels[headline].name});
  if (at_normal != 1) output.fact({.name = "at_normal", .value = at_normal});
}

std::string Response::headline_note() const {
  if (channels.size() == 1) return "";
  const Channel& channel = channels[headline];
  return fmt::format(
      " (channel {}{})", channel.name,
      std::isnan(channel.wavelength_nm) ? "" : fmt::format(", {:.4g} nm", channel.wavelength_nm));
}

void Response::write_channels(const lambert::Output& output, const std::string& name,
                              const std::string& label,
                              const std::function<Uncertain(const Hemisphere&)>& result) const {
  constexpr std::size_t kMostPrinted = 16;
  if (channels.size() == 1) return;
  lambert::Table table{"channels", channels.size() <= kMostPrinted ? label + " of each channel" : ""};
  auto& names = table.add_texts("channel");
  auto &wavelengths = table.add_numbers("wavelength_nm"), &values = table.add_numbers(name),
       &u = table.add_numbers("u_" + name);
  for (const Channel& channel : channels) {
    const Uncertain value = result(Hemisphere(channel.scans));
    names.push_back(channel.name);
    wavelengths.push_back(channel.wavelength_nm);
    values.push_back(value.value);
    u.push_back(value.u());
  }
  output.table(table);
  if (channels.size() <= kMostPrinted) return;
  // The ends of a spectrum are often noise, and must not set the scale.
  std::vector<double> sorted = values;
  std::erase_if(sorted, [](double v) { return std::isnan(v); });
  if (sorted.empty()) return;
  std::ranges::sort(sorted);
  const double low = sorted[sorted.size() / 10], high = sorted[sorted.size() - 1 - sorted.size() / 10];
  output.plot({label + " against wavelength",
               "Wavelength (nm)",
               label,
               {{"", wavelengths, values}},
               std::max(sorted.front(), low - (high - low)),
               std::min(sorted.back(), high + (high - low))});
}

}  // namespace radiometry
