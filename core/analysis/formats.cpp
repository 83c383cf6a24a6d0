#include "analysis/formats.hpp"

#include <fmt/format.h>
#include <regex.h>

#include "config/yaml.hpp"
#include "plugins/registry.hpp"
#include "runtime/log.hpp"

namespace lambert::core {
namespace {

std::shared_ptr<regex_t> compiled(const Node& pattern) {
  auto regex = std::make_unique<regex_t>();
  if (regcomp(regex.get(), pattern.text.c_str(), REG_EXTENDED | REG_NEWLINE | REG_NOSUB) != 0)
    throw error_at(pattern.place, fmt::format("{} is not a regular expression", pattern.description()));
  return {regex.release(), [](regex_t* done) { regfree(done), delete done; }};
}

bool matches(const regex_t& regex, std::string_view text) {
  return regexec(&regex, std::string(text).c_str(), 0, nullptr, 0) == 0;
}

Format read_format(const fs::path& file) {
  Problems problems;
  const Node root = read_yaml(file, problems);
  problems.raise();
  const Node* input = root.find("input");
  if (input == nullptr || input->find("format") == nullptr)
    throw error_at(root.place, "a format needs 'input:' with the 'format' of a reader");
  Format format{file.stem().string(), *input, {}};
  const Node* known_by = input->find("recognise");
  if (known_by == nullptr) return format;
  if (const Node* pattern = known_by->find("first_line")) {
    format.tests.emplace_back([regex = compiled(*pattern)](std::string_view start) {
      start = start.substr(std::min(start.find_first_not_of('\n'), start.size()), 1024);
      return matches(*regex, start.substr(0, start.find('\n')));
    });
  }
  if (const Node* texts = known_by->find("contains")) {
    for (const Node& item : texts->is(Node::Kind::list) ? std::span(texts->items) : std::span(texts, 1))
      format.tests.emplace_back([text = item.text](std::string_view start) { return contains(start, text); });
  }
  if (const Node* pattern = known_by->find("line"))
    format.tests.emplace_back(
        [regex = compiled(*pattern)](std::string_view start) { return matches(*regex, start); });
  return format;
}

std::vector<Format> read_formats() {
  std::vector<Format> formats;
  for (const fs::path& folder : plugin_folders()) {
    std::error_code error;
    std::vector<fs::path> files(fs::directory_iterator(folder / "formats", error), {});
    std::ranges::sort(files);
    for (const fs::path& file : files) {
      try {
        if (file.extension() == ".yaml") formats.push_back(read_format(file));
      } catch (const Error& e) {
        log::warning(fmt::format("skipped a format: {}", e.what()));
      }
    }
  }
  return formats;
}

}  // namespace

const std::vector<Format>& known_formats() {
  static const std::vector<Format> formats = read_formats();
  return formats;
}

const Format* format_for(const Node* input, std::string_view start) {
  if (input != nullptr && input->find("recognise") != nullptr) return nullptr;
  const Node* named = input != nullptr ? input->find("format") : nullptr;
  const Format* best = nullptr;
  for (const Format& format : known_formats()) {
    if (named != nullptr && named->text == format.name) return &format;
    if (named != nullptr && named->text != format.input.find("format")->text) continue;
    if (format.tests.size() > (best != nullptr ? best->tests.size() : 0) &&
        std::ranges::all_of(format.tests, [&](const auto& test) { return test(start); }))
      best = &format;
  }
  return best;
}

}  // namespace lambert::core
