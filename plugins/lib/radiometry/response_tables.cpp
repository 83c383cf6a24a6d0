// A response as the tables that stages pass on and folders store.
#include <fmt/format.h>

#include "metrology/abridging.hpp"
#include "radiometry/response.hpp"

namespace radiometry {
namespace {

constexpr std::size_t kMostTerms = 2'000'000;

std::string terms_table(const std::string& name) {
  return name == "response" ? "uncertainty" : name + "_uncertainty";
}
std::string condensed_table(const std::string& name) { return name + "_condensed"; }

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

std::string cell_text(const lambert::Column& column, std::size_t row) {
  if (!column.texts.empty()) return column.texts[row];
  return std::isnan(column.numbers[row]) ? "" : lambert::to_text(column.numbers[row]);
}

std::vector<Channel> channels_in(const lambert::Table& table) {
  const std::vector<double>& wavelengths_nm = table.numbers("wavelength_nm");
  std::vector<Channel> channels;
  channels.reserve(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row)
    channels.push_back({cell_text(table.at("channel"), row), wavelengths_nm[row], {}});
  return channels;
}

// An abridged channel has the same five terms at every node, so they stand in columns beside f_b.
constexpr std::array<const char*, 1 + metrology::kSharedTerms> kAbridgedColumns{
    "u_own", "shared_1", "shared_2", "shared_3", "shared_4"};

bool is_in_columns(const Channel& channel, const Uncertain::Term& term) {
  return channel.abridged && (term.source == Source::repeatability || term.source == Source::shared);
}

double abridged_cell(const Channel& channel, const Uncertain& f_b, std::size_t column) {
  if (!channel.abridged || f_b.terms().empty()) return lambert::kNaN;
  if (column == 0) return f_b.u_from(Source::repeatability);
  for (const Uncertain::Term& term : f_b.terms()) {
    if (term.source == Source::shared && term.index + 1 == column) return term.amount;
  }
  return 0;
}

void read_abridged_terms(const lambert::Table& table, std::vector<Uncertain>& f_b) {
  std::array<const double*, kAbridgedColumns.size()> columns{};
  for (std::size_t k = 0; k < columns.size(); ++k) columns[k] = table.numbers(kAbridgedColumns[k]).data();
  for (std::uint32_t row = 0; row < f_b.size(); ++row) {
    if (std::isnan(columns[0][row])) continue;
    std::vector<Uncertain::Term> terms(columns.size(), {Source::repeatability, row, columns[0][row]});
    for (std::uint32_t k = 1; k < columns.size(); ++k) terms[k] = {Source::shared, k - 1, columns[k][row]};
    f_b[row] = {f_b[row].value, std::move(terms)};
  }
}

std::vector<Uncertain> f_b_of(const lambert::Data& data, const lambert::Table& table) {
  const std::vector<double>& values = table.numbers("f_b");
  std::vector<Uncertain> f_b(values.begin(), values.end());
  const lambert::Table* terms = data.find_table(terms_table(table.name));
  if (table.find(kAbridgedColumns[0]) != nullptr) {
    read_abridged_terms(table, f_b);
    if (terms == nullptr) return f_b;
  }
  if (terms == nullptr) {  // a table from elsewhere: its uncertainties are taken as one shared error
    if (table.find("u_f_b") == nullptr) return f_b;
    const std::vector<double>& u = table.numbers("u_f_b");
    for (std::size_t row = 0; row < f_b.size(); ++row) f_b[row].with(Source::stated, 0, u[row]);
    return f_b;
  }
  const std::vector<double>& rows = terms->numbers("row");
  const std::vector<double>& indices = terms->numbers("term");
  const std::vector<double>& amounts = terms->numbers("contribution");
  const std::vector<std::string>& sources = terms->at("source").texts;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (!(rows[i] >= 0 && rows[i] < static_cast<double>(f_b.size()) && indices[i] >= 0 && indices[i] < 4e9))
      throw lambert::bad_input(terms->place(i) + ": this is not a term of the response's uncertainty");
    Uncertain& value = f_b[static_cast<std::size_t>(rows[i])];
    const Source source = metrology::source_named(sources[i]);
    const auto index = static_cast<std::uint32_t>(indices[i]);
    if (std::isnan(amounts[i])) value.with_unknown(source);
    amounts[i] == 0 ? value.with_none(source, index) : value.with(source, index, amounts[i]);
  }
  return f_b;
}

template <class Visit>
void for_each_node(const std::vector<Channel>& channels, Visit visit) {
  for (const Channel& channel : channels) {
    for (const Scan& scan : channel.scans) {
      for (const Node& node : scan.nodes) visit(channel, scan, node);
    }
  }
}

std::size_t count_terms(const std::vector<Channel>& channels) {
  std::size_t count = 0;
  for_each_node(channels, [&](const Channel& channel, const Scan&, const Node& node) {
    for (const Uncertain::Term& term : node.f_b.terms()) count += is_in_columns(channel, term) ? 0 : 1;
  });
  return count;
}

void write_nodes(const std::vector<Channel>& channels, const std::string& name,
                 const lambert::Output& output) {
  lambert::Table table{name};
  std::size_t rows = 0;
  for_each_node(channels, [&](auto&, auto&, auto&) { ++rows; });
  const auto add = [&](const char* column, auto of) {
    std::vector<double>& values = table.add_numbers(column);
    values.reserve(rows);
    for_each_node(channels, [&](const Channel& channel, const Scan& scan, const Node& node) {
      values.push_back(of(channel, scan, node));
    });
  };
  add("angle_deg", [](auto&, auto&, const Node& node) { return node.angle_deg; });
  add("azimuth_deg", [](auto&, const Scan& scan, auto&) { return scan.azimuth_deg; });
  add("response", [](auto&, auto&, const Node& node) { return node.response; });
  add("f_b", [](auto&, auto&, const Node& node) { return node.f_b.value; });
  add("cosine_error_pct", [](auto&, auto&, const Node& node) { return 100 * (node.f_b.value - 1); });
  add("u_f_b", [](auto&, auto&, const Node& node) { return node.f_b.u(); });
  if (std::isfinite(channels[0].scans[0].polarizer_deg))
    add("polarizer_deg", [](auto&, const Scan& scan, auto&) { return scan.polarizer_deg; });
  if (channels.size() > 1) {
    std::vector<std::string>& names = table.add_texts("channel");
    names.reserve(rows);
    for_each_node(channels, [&](const Channel& channel, auto&, auto&) { names.push_back(channel.name); });
    add("wavelength_nm", [](const Channel& channel, auto&, auto&) { return channel.wavelength_nm; });
  }
  const bool any_abridged = std::ranges::any_of(channels, &Channel::abridged);
  for (std::size_t k = 0; any_abridged && k < kAbridgedColumns.size(); ++k) {
    add(kAbridgedColumns[k],
        [k](const Channel& channel, auto&, const Node& node) { return abridged_cell(channel, node.f_b, k); });
  }
  output.table(table);
}

void write_terms(const std::vector<Channel>& channels, const std::string& name,
                 const lambert::Output& output) {
  lambert::Table table{terms_table(name)};
  auto& rows = table.add_numbers("row");
  auto& sources = table.add_texts("source");
  auto& indices = table.add_numbers("term");
  auto& amounts = table.add_numbers("contribution");
  double row = 0;
  for_each_node(channels, [&](const Channel& channel, auto&, const Node& node) {
    for (const Uncertain::Term& term : node.f_b.terms()) {
      if (is_in_columns(channel, term)) continue;
      rows.push_back(row);
      sources.push_back(name_of(term.source));
      indices.push_back(term.index);
      amounts.push_back(term.amount);
    }
    ++row;
  });
  if (table.rows() > 0) output.table(table);
}

// The finest cells that bring the terms down to half the limit; but none wider than a degree.
void write_condensed(std::vector<Channel>& channels, const std::string& name, const lambert::Output& output) {
  for (const double cell_deg : {0.1, 0.25, 1.0}) {
    std::vector<Channel> fewer;
    fewer.reserve(channels.size());
    for (const Channel& channel : channels)
      fewer.push_back({channel.name, channel.wavelength_nm, condensed(channel.scans, cell_deg)});
    if (count_terms(fewer) > kMostTerms / 2 && cell_deg < 1) continue;
    output.method(
        fmt::format("There are so many angles that later stages work on means over {}°, in the table {}.",
                    cell_deg, condensed_table(name)));
    channels = std::move(fewer);
    write_nodes(channels, condensed_table(name), output);
    return write_terms(channels, condensed_table(name), output);
  }
}

}  // namespace

Response Response::from(const lambert::Data& data, const std::string& name) {
  const lambert::Table& table =
      data.table(data.find_table(condensed_table(name)) != nullptr ? condensed_table(name) : name);
  const auto optional = [&](const char* column) {
    return table.find(column) != nullptr ? table.numbers(column) : std::vector(table.rows(), lambert::kNaN);
  };
  const std::vector<double> wavelengths = optional("wavelength_nm"), polarizers = optional("polarizer_deg");
  const std::vector<double>& angles = table.numbers("angle_deg");
  const std::vector<double>& azimuths = table.numbers("azimuth_deg");
  const std::vector<double>& responses = table.numbers("response");
  const lambert::Column* names = table.find("channel");
  const std::vector<double> own_u = optional(kAbridgedColumns[0]);
  std::vector<Uncertain> f_b = f_b_of(data, table);

  Response result;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(angles[row] + azimuths[row]))
      throw lambert::bad_input(table.place(row) + ": the angle or the azimuth is empty");
    const std::string channel = names != nullptr ? cell_text(*names, row) : "";
    if (result.channels.empty() || result.channels.back().name != channel)
      result.channels.push_back({channel, wavelengths[row], {}});
    if (!std::isnan(own_u[row])) result.channels.back().abridged = true;
    std::vector<Scan>& scans = result.channels.back().scans;
    if (scans.empty() || scans.back().azimuth_deg != azimuths[row] ||
        !same(scans.back().polarizer_deg, polarizers[row])) {
      scans.push_back({azimuths[row], polarizers[row], {}});
    }
    scans.back().nodes.push_back({angles[row], responses[row], std::move(f_b[row])});
  }
  if (result.channels.empty()) throw lambert::no_data("its input's table '" + name + "' is empty");
  result.read_choice(data);
  if (const lambert::Fact* given = data.find_fact("at_normal")) result.at_normal = given->value;
  return result;
}

void Response::read_choice(const lambert::Data& data) {
  if (const lambert::Fact* chosen = data.find_fact("channel")) {
    const auto found = std::ranges::find(channels, chosen->text, &Channel::name);
    if (found != channels.end()) headline = static_cast<std::size_t>(found - channels.begin());
  }
  if (const lambert::Fact* chooser = data.find_fact("chosen_by"))
    chosen_by = chooser->text == "user" ? Chooser::user : Chooser::plan;
  if (const lambert::Table* missing = data.find_table("unanalysed")) unanalysed = channels_in(*missing);
}

void Response::write_choice(const lambert::Output& output) const {
  if (channels.size() > 1) output.fact({.name = "channel", .text = channels[headline].name});
  if (channels.size() > 1 && chosen_by != Chooser::rule)
    output.fact({.name = "chosen_by", .text = chosen_by == Chooser::user ? "user" : "plan"});
  if (unanalysed.empty()) return;
  output.fact({.name = "unanalysed", .text = names_of(unanalysed)});
  lambert::Table table{"unanalysed"};
  auto& names = table.add_texts("channel");
  auto& wavelengths_nm = table.add_numbers("wavelength_nm");
  for (const Channel& channel : unanalysed) {
    names.push_back(channel.name);
    wavelengths_nm.push_back(channel.wavelength_nm);
  }
  output.table(table);
}

Response Response::channels_of(const lambert::Data& data) {
  Response result;
  if (const lambert::Table* table = data.find_table("channels")) result.channels = channels_in(*table);
  if (result.channels.empty()) result.channels.emplace_back();
  result.read_choice(data);
  return result;
}

void Response::write(const lambert::Output& output, const std::string& name) {
  write_nodes(channels, name, output);
  count_terms(channels) > kMostTerms ? write_condensed(channels, name, output)
                                     : write_terms(channels, name, output);
  if (name != "response") return;
  if (at_normal != 1) output.fact({.name = "at_normal", .value = at_normal});
}

}  // namespace radiometry
