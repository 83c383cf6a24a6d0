#include "report/plain_words.hpp"

#include <fmt/format.h>

namespace lambert::core {

std::string in_plain_words(std::string text, const Results& results) {
  // The longest first, since one name may begin with another.
  std::map<std::string, std::string, std::greater<>> words;
  // A label names the headline's channel, and a text that names its own may mean another.
  constexpr std::string_view kChannel = " (channel ";
  const bool names_channel = contains(text, kChannel);
  for (const Outcome& stage : results.stages) {
    for (const Fact& fact : stage.data.facts) {
      const std::string label = names_channel ? fact.label.substr(0, fact.label.rfind(kChannel)) : fact.label;
      words[stage.name + "." + fact.name] = label.empty() ? replace_all(fact.name, "_", " ") : label;
    }
  }
  for (const auto& [stage, summary] : results.summaries) {
    words["stage '" + stage + "'"] = "'" + summary + "'";
    if (text.starts_with(stage + ": ")) text.replace(0, stage.size(), summary);
  }
  for (const auto& [name, word] : words) text = replace_all(std::move(text), name, word);
  return text;
}

std::string left_out_sentence(const Results& results) {
  std::vector<std::string> all = results.left_out();
  all.emplace_back("any later change of the instrument");
  return fmt::format("Not included in the uncertainty: {}; and whatever else the budgets do not list.",
                     fmt::join(all, "; "));
}

}  // namespace lambert::core
