#include "engine/campaign.hpp"

#include <fmt/format.h>

#include "analysis/issuing.hpp"
#include "config/yaml.hpp"
#include "text/limits.hpp"
#include "text/records.hpp"

namespace lambert::core {
namespace {

Assignment assignment_of(const std::string& dotted, Node value) {
  const auto steps = split(dotted, '.');
  return {{steps.begin(), steps.end()}, std::move(value)};
}

}  // namespace

const Parameter& campaign_parameters() {
  static const Parameter parameters = [] {
    Parameter p{.name = "campaign"};
    p.file("experiment", "The experiment to run on each instrument");
    return p;
  }();
  return parameters;
}

bool is_campaign_file(const fs::path& file) {
  Problems unheeded;
  return read_yaml(file, unheeded).find("campaign") != nullptr;
}

Campaign::Campaign(const fs::path& file, const Overrides& overrides)
    : Setup(file, {}),
      name(header.find("name") != nullptr ? header.text_of("name") : file.stem().string()),
      shared_(overrides) {
  const Node& campaign = *node("campaign");
  binder.bind(campaign, campaign_parameters(), {"instruments"});
  for (const Node& item : document.root.items) {
    if (item.key == "analysis" || item.key == "certificate" || item.key == "clock") {
      shared_.assignments.push_back({{item.key}, item});
    } else if (item.key != "lambert" && item.key != "name" && item.key != "campaign" &&
               item.key != "include") {
      problems.add(item.key_place,
                   fmt::format("'{}' belongs in the experiment, not in the campaign", item.key));
    }
  }
  const Node* instruments = campaign.find("instruments");
  if (instruments != nullptr)
    instruments->is(Node::Kind::scalar) ? read_spreadsheet(*instruments) : read_list(*instruments);
  if (members_.empty())
    problems.add(campaign.place, "there are no instruments: give 'instruments' a list, or a CSV file");
  if (members_.size() > limits::kEntries)
    problems.add(campaign.place, fmt::format("more than the limit of {} instruments", limits::kEntries));
  problems.raise();
  experiment_ = campaign.find("experiment")->path();

  std::vector<std::string> errors, numbers(size());
  for (std::size_t index = 0; index < size(); ++index) {
    try {
      const std::unique_ptr<Experiment> one = experiment(index);
      const Value* certificate = one->header.find("certificate");
      if (certificate != nullptr && certificate->find("number") != nullptr)
        numbers[index] = certificate->text_of("number");
    } catch (const Error& e) {
      for (const std::string_view line : split(e.what(), '\n')) {
        if (std::ranges::find(errors, line) == errors.end()) errors.emplace_back(line);
      }
    }
  }
  if (!errors.empty()) throw bad_input(fmt::format("{}", fmt::join(errors, "\n")));
  number_certificates(numbers);
}

// A number that an instrument was given for itself stays as it is.
void Campaign::number_certificates(const std::vector<std::string>& given) {
  std::vector<std::string> numbers = given;
  for (std::size_t index = 0; index < size(); ++index) {
    const bool is_its_own = std::ranges::any_of(members_[index], [](const Assignment& change) {
      return change.path == std::vector<std::string>{"certificate", "number"};
    });
    if (!is_its_own && !given[index].empty() && std::ranges::count(given, given[index]) > 1)
      numbers[index] = numbers_[index] = own_number(given[index], index);
  }
  for (std::size_t index = 0; index < size(); ++index) {
    if (numbers[index].empty() || std::ranges::count(numbers, numbers[index]) == 1) continue;
    problems.add(members_[index][0].value.place,
                 fmt::format("another instrument would get the certificate number '{}' too", numbers[index]));
  }
  problems.raise();
}

void Campaign::read_list(const Node& list) {
  for (Node item : list.is(Node::Kind::list) ? list.items : std::vector{list}) {
    const Node changes = item.find("set") != nullptr ? *item.find("set") : Node{.kind = Node::Kind::map};
    if (!changes.is(Node::Kind::map))
      problems.add(changes.place, "set: expected a mapping such as {devices.radiometer.gain: 10}");
    item.erase("set");
    if (item.find("serial") == nullptr) problems.add(item.place, "each instrument needs a 'serial'");
    std::vector<Assignment>& member = members_.emplace_back(std::vector{Assignment{{"instrument"}, item}});
    for (const Node& change : changes.items) member.push_back(assignment_of(change.key, change));
  }
}

// A header with a dot in it is the path of a setting; the others are keys of `instrument`.
void Campaign::read_spreadsheet(const Node& file) {
  for (const Record& record : read_records(file.path(), "serial")) {
    const Origin origin{fmt::format("{}:{}", file.path().string(), record.line), file.path().parent_path(),
                        false};
    const Place place{std::make_shared<const Origin>(origin)};
    std::vector<Assignment>& member = members_.emplace_back(
        std::vector{Assignment{{"instrument"}, {.kind = Node::Kind::map, .place = place}}});
    for (const auto& [column, cell] : record.fields) {
      const std::string key =
          lower(column).starts_with("serial") ? "serial" : replace_all(lower(column), " ", "_");
      if (key != "serial" && contains(column, ".")) {
        member.push_back(assignment_of(column, parse_yaml(cell, origin, problems)));
      } else {
        member[0].value.set(key, {.kind = Node::Kind::scalar, .place = place, .text = cell, .quoted = true});
      }
    }
    if (member[0].value.find("serial") == nullptr) problems.add(place, "this row has no serial number");
  }
}

std::unique_ptr<Experiment> Campaign::experiment(std::size_t index) const {
  Overrides overrides = shared_;
  std::ranges::copy(members_[index], std::back_inserter(overrides.assignments));
  if (numbers_.contains(index)) {  // last, since the shared number may come from --set
    overrides.sets.push_back(
        "certificate.number=" +
        to_yaml({.kind = Node::Kind::scalar, .text = numbers_.at(index), .quoted = true}));
  }
  return std::make_unique<Experiment>(experiment_, overrides);
}

}  // namespace lambert::core
