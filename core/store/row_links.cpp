#include "store/row_links.hpp"

#include <set>

namespace lambert::core {

LinkColumns::LinkColumns(Table& readings) : kinds_(readings.add_texts(RowLinks::kColumns[0])) {
  for (std::size_t i = 0; i < groups_.size(); ++i)
    groups_[i] = &readings.add_numbers(RowLinks::kColumns[i + 1]);
}

void LinkColumns::add(const RowLinks& links) {
  kinds_.emplace_back(links.kind);
  const std::array<std::optional<std::uint64_t>, 4> numbers{links.setup, links.light, links.dark,
                                                            links.reference};
  for (std::size_t i = 0; i < groups_.size(); ++i)
    groups_[i]->push_back(numbers[i] ? static_cast<double>(*numbers[i]) : kNaN);
}

void add_links(Table& readings, const std::vector<std::string>& requested) {
  const std::vector<std::string>& tags = readings.at("tag").texts;
  const std::vector<double>& steps = readings.numbers("step");
  const std::vector<double>& passes = readings.numbers("pass");
  const std::vector<double>& segments = readings.numbers("segment");
  if (tags.size() != steps.size()) throw bad_input(readings.name + ": the column 'tag' holds no words");
  std::vector<const std::vector<double>*> positions;
  positions.reserve(requested.size());
  for (const std::string& name : requested) positions.push_back(&readings.numbers(name));
  const auto same_place = [&](std::size_t a, std::size_t b) {
    return std::ranges::none_of(positions,
                                [&](const auto* axis) { return std::abs((*axis)[a] - (*axis)[b]) > 0; });
  };

  LinkColumns columns(readings);
  RowLinks links;
  std::optional<std::uint64_t> series;
  std::set<double> referenced_steps;
  for (std::size_t row = 0; row < tags.size(); ++row) {
    // The steps that make no rows left no trace, so any of them may have switched a light.
    const bool new_sitting = row > 0 && segments[row] != segments[row - 1];
    const bool steps_between = row > 0 && (steps[row] > steps[row - 1] + 1 || steps[row] < steps[row - 1]);
    if (new_sitting) links.setup = links.dark = row;
    if (new_sitting || steps_between) std::tie(links.light, series) = std::pair(row, std::nullopt);

    const bool is_reference = tags[row] == kReference && !std::isnan(passes[row]);
    if (is_reference && (!series || !same_place(*series, row))) series = row;
    if (is_reference && !std::isnan(steps[row])) referenced_steps.insert(steps[row]);
    links.kind = is_reference ? kReference : (tags[row] == kDark ? kDark : kSignal);
    links.reference = is_reference || (!std::isnan(steps[row]) && referenced_steps.contains(steps[row]))
                          ? series
                          : std::nullopt;
    columns.add(links);
  }
}

}  // namespace lambert::core
