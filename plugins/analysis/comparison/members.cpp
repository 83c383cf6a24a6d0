#include "members.hpp"

#include <fmt/format.h>

#include "radiometry/shelved.hpp"

namespace {

// Labels end in the channel that they are of, which is no part of the definition.
std::string without_channel(std::string text) {
  const std::size_t open = text.rfind(" (");
  if (open != std::string::npos && (text.substr(open).starts_with(" (channel ") || text.ends_with(" nm)")))
    text.erase(open);
  if (text.starts_with("ISO 9060 class")) text = text.substr(0, text.find(", of "));
  return text;
}

std::string own_name(const lambert::Fact& fact) { return fact.name.substr(fact.name.find('.') + 1); }

std::string full_definition(const Member& member, const lambert::Fact& fact) {
  const std::string definition = member.definition_of(fact.name, fact.label);
  return definition.empty() || fact.unit.empty() || fact.unit == "1" ? definition
                                                                     : definition + ", in " + fact.unit;
}

// An old folder that has lost its report has no labels, and so nothing to go by but the name.
bool is_figure(const Member& member, const lambert::Fact& fact) {
  const bool has_labels =
      std::ranges::any_of(member.data.facts, [](const lambert::Fact& f) { return !f.label.empty(); });
  return own_name(fact) != "verdict" && (has_labels ? !fact.label.empty() : std::isfinite(fact.u));
}

const lambert::Fact* fact_of(const Member& member, const std::string& name,
                             const std::string* definition = nullptr) {
  const auto found = std::ranges::find_if(member.data.facts, [&](const lambert::Fact& fact) {
    return own_name(fact) == name && is_figure(member, fact) &&
           (definition == nullptr || full_definition(member, fact) == *definition);
  });
  return found != member.data.facts.end() ? &*found : nullptr;
}

lambert::Error unlike(const std::string& what, const Member& a, const std::string& of_a, const Member& b,
                      const std::string& of_b) {
  const auto shown = [](const std::string& text) {
    return text.empty() ? "of an unknown definition" : "'" + text + "'";
  };
  return lambert::bad_input(
      fmt::format("{} of {} is {}, but that of {} is {}, so they cannot be compared. To compute both "
                  "by one definition, add --with and an analysis file",
                  what, a.label, shown(of_a), b.label, shown(of_b)));
}

// A largest error grows with the range over which it was sought.
bool ranges_differ(const Figure& figure, const std::vector<Member>& members) {
  constexpr double kAlike = 0.1;
  std::vector<double> starts, ends;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const lambert::Fact *from = members[i].data.find_fact(figure.facts[i].name + "_from"),
                        *to = members[i].data.find_fact(figure.facts[i].name + "_to");
    if (from == nullptr || to == nullptr) continue;
    starts.push_back(from->value);
    ends.push_back(to->value);
  }
  if (starts.empty()) return false;
  const auto [first, last_start] = std::ranges::minmax(starts);
  const auto [first_end, last] = std::ranges::minmax(ends);
  return std::max(last_start - first, last - first_end) > kAlike * (last - first);
}

// The figures of that name, one for each definition that all who have the name share.
void add_figures(const std::string& name, const Member& first, const std::vector<Member>& members,
                 std::vector<Figure>& figures) {
  std::optional<lambert::Error> refusal;
  const std::size_t before = figures.size();
  for (const lambert::Fact& fact : first.data.facts) {
    const std::string definition = full_definition(first, fact);
    if (own_name(fact) != name || fact_of(first, name, &definition) != &fact) continue;
    Figure figure{name, first.definition_of(fact.name, fact.label), fact.unit, !fact.text.empty()};
    for (const Member& member : members) {
      const lambert::Fact* like = fact_of(member, name, &definition);
      const lambert::Fact* any = fact_of(member, name);
      if (like == nullptr && any != nullptr) {
        refusal = unlike(name, first, definition, member, full_definition(member, *any));
        break;
      }
      figure.facts.push_back(like != nullptr ? *like : lambert::Fact());
    }
    if (figure.facts.size() < members.size()) continue;
    figure.ranges_differ = ranges_differ(figure, members);
    figures.push_back(std::move(figure));
  }
  if (refusal && figures.size() == before) throw lambert::Error(*refusal);
}

void require_one_wavelength(const std::vector<Member>& members) {
  constexpr double kFarthest_nm = 10;
  for (const Member& a : members) {
    for (const Member& b : members) {
      if (std::abs(a.wavelength_nm - b.wavelength_nm) > kFarthest_nm)
        throw unlike("the response", a, fmt::format("at {:.4g} nm", a.wavelength_nm), b,
                     fmt::format("at {:.4g} nm", b.wavelength_nm));
    }
  }
}

}  // namespace

bool Member::is_the_instrument_of(const Member& other) const {
  if (serial.empty() || other.serial.empty()) return !origin.empty() && origin == other.origin;
  return serial == other.serial && (model == other.model || model.empty() || other.model.empty());
}

std::string Member::definition_of(const std::string& name, const std::string& its_label) const {
  const lambert::Fact* stated = data.find_fact(name + ".definition");
  return without_channel(stated != nullptr ? stated->text : its_label);
}

std::vector<Member> members_of(const lambert::Data& source) {
  const lambert::Table& table = source.table("members");
  std::vector<Member> members;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const auto cell = [&](const char* column) { return table.at(column).texts[i]; };
    Member& member = members.emplace_back(Member{
        cell("label"), cell("serial"), cell("model"), cell("origin"), cell("verdict"), cell("certificate"),
        table.numbers("time_s")[i], radiometry::shelved_under(source, fmt::format("m{}", i))});
    const std::vector<lambert::Table>& tables = member.data.tables;
    const auto last = std::find_if(tables.rbegin(), tables.rend(),
                                   [](const lambert::Table& t) { return t.name.ends_with(".response"); });
    if (last == tables.rend() || last->find("f_b") == nullptr) continue;
    const radiometry::Response response = radiometry::Response::from(
        radiometry::shelved_under(member.data, last->name.substr(0, last->name.find('.'))));
    member.hemisphere = response.hemisphere();
    member.wavelength_nm = response.channels[response.headline].wavelength_nm;
  }
  require_one_wavelength(members);
  return members;
}

std::vector<Figure> like_figures(const std::vector<Member>& members) {
  std::vector<Figure> figures;
  for (const Member& member : members) {
    for (const lambert::Fact& fact : member.data.facts) {
      if (is_figure(member, fact) && std::ranges::count(figures, own_name(fact), &Figure::name) == 0)
        add_figures(own_name(fact), member, members, figures);
    }
  }
  return figures;
}

// Different instruments are expected to differ, so only calibrations of one have an En.
Deviation deviation_of(std::size_t index, const Figure& figure, const std::vector<Member>& members,
                       const Member* reference) {
  std::vector<std::size_t> others, own;
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (i == index || std::isnan(figure.facts[i].value) || (reference != nullptr && &members[i] != reference))
      continue;
    (members[index].is_the_instrument_of(members[i]) ? own : others).push_back(i);
  }
  const std::vector<std::size_t>& against = own.empty() ? others : own;
  const auto count = static_cast<double>(against.size());
  Deviation deviation{figure.facts[index].value, figure.facts[index].u};
  if (against.empty()) return {};
  for (const std::size_t i : against) {
    deviation.value -= figure.facts[i].value / count;
    deviation.u = std::hypot(deviation.u, figure.facts[i].u / count);
  }
  if (!own.empty() && !figure.ranges_differ) deviation.en = deviation.value / (2 * deviation.u);
  return deviation;
}
