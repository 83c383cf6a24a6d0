#include "config/yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <optional>
#include <set>
#include <sstream>

#include "config/yaml_hints.hpp"
#include "text/text_stream.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

using Kind = Node::Kind;

// yaml-cpp's own tree hides repeated keys and expands aliases without bound, so ours is built from events.
class Builder final : public YAML::EventHandler {
 public:
  Builder(std::shared_ptr<const Origin> origin, Problems& problems)
      : origin_(std::move(origin)), problems_(problems) {
    root.place = {origin_};
  }

  Node root;
  Place at(const YAML::Mark& mark) const {
    return {origin_, std::max(0, mark.line) + 1, std::max(0, mark.column) + 1};
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { finish({.place = at(mark)}, anchor); }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    finish({.kind = Kind::scalar, .place = at(mark), .text = value, .quoted = tag == "!"}, anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (!anchors_.contains(anchor)) throw error_at(at(mark), "an alias cannot stand inside its own anchor");
    spend(anchors_.at(anchor), open_.size(), at(mark));
    finish(anchors_.at(anchor), YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    begin(Kind::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    begin(Kind::map, mark, anchor);
  }
  void OnSequenceEnd() override { end(); }
  void OnMapEnd() override { end(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key;
    std::map<std::string, int> lines_of_keys;
    std::vector<Node> merged;  // by the << key
  };

  void check_limits(std::size_t depth, const Place& place) const {
    if (depth > limits::kYamlDepth)
      throw error_at(place, fmt::format("nested deeper than the limit of {}", limits::kYamlDepth));
    if (spent_ > limits::kYamlNodes) {
      throw error_at(
          place, fmt::format("more than the limit of {} values, with aliases expanded", limits::kYamlNodes));
    }
  }

  // Charges for a copy of the node, before it is made.
  void spend(const Node& node, std::size_t depth, const Place& place) {
    spent_ += 1 + (node.text.size() + node.key.size()) / 128;
    check_limits(depth, place);
    for (const Node& item : node.items) spend(item, depth + 1, place);
  }

  void begin(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    open_.push_back({{.kind = kind, .place = at(mark)}, anchor});
    check_limits(open_.size(), at(mark));
  }

  void end() {
    Open done = std::move(open_.back());
    open_.pop_back();
    for (Node& item : done.merged) {
      if (done.lines_of_keys.emplace(item.key, 0).second) done.node.items.push_back(std::move(item));
    }
    finish(std::move(done.node), done.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    ++spent_;
    check_limits(0, node.place);
    if (anchor != YAML::NullAnchor) {
      spend(node, 0, node.place);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      root = std::move(node);
      return;
    }
    Open& parent = open_.back();
    if (parent.node.is(Kind::list)) {
      node.key.clear();
      parent.node.items.push_back(std::move(node));
    } else if (!parent.key) {
      parent.key = std::move(node);
    } else {
      const Node key = std::move(*parent.key);
      parent.key.reset();
      add_entry(parent, key, std::move(node));
    }
  }

  void add_entry(Open& map, const Node& key, Node value) {
    if (!key.is(Kind::scalar)) return problems_.add(key.place, "a key must be plain text");
    if (key.text == "<<" && value.is(Kind::map)) {
      map.merged.insert(map.merged.end(), value.items.begin(), value.items.end());
      return;
    }
    const auto [first, fresh] = map.lines_of_keys.emplace(key.text, key.place.line);
    if (!fresh) {
      return problems_.add(key.place, fmt::format("repeated key '{:.60}' (first on line {}); keep one",
                                                  key.text, first->second));
    }
    value.key = key.text;
    value.key_place = key.place;
    if (value.is(Kind::null)) value.place = key.place;
    map.node.items.push_back(std::move(value));
  }

  std::shared_ptr<const Origin> origin_;
  Problems& problems_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t spent_ = 0;
};

// Blanks that an editor or a web page put where YAML needs plain ones would otherwise change the nesting.
void refuse_odd_indentation(const std::string& text, const std::shared_ptr<const Origin>& origin) {
  int number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    const std::size_t indent = std::min(line.find_first_not_of(' '), line.size());
    const std::string_view rest = line.substr(indent);
    if (trim(rest).empty() || trim(rest).starts_with('#')) continue;
    if (rest.starts_with('\t') || rest.starts_with("\u00A0")) {
      throw error_at({origin, number, static_cast<int>(indent) + 1},
                     fmt::format("this line is indented with a {}; YAML needs plain spaces",
                                 rest[0] == '\t' ? "tab" : "no-break space"));
    }
  }
}

void emit(YAML::Emitter& out, const Node& node, const std::map<const Node*, std::string>& replacements) {
  if (node.is(Kind::null)) {
    out << YAML::Null;
  } else if (node.is(Kind::scalar)) {
    if (node.quoted) out << YAML::DoubleQuoted;
    out << (replacements.contains(&node) ? replacements.at(&node) : node.text);
  } else {
    const bool flat = std::ranges::all_of(node.items, [](const Node& item) { return item.items.empty(); });
    if (node.items.empty() || (flat && node.is(Kind::list))) out << YAML::Flow;
    out << (node.is(Kind::map) ? YAML::BeginMap : YAML::BeginSeq);
    for (const Node& item : node.items) {
      if (node.is(Kind::map)) out << YAML::Key << item.key << YAML::Value;
      emit(out, item, replacements);
    }
    out << (node.is(Kind::map) ? YAML::EndMap : YAML::EndSeq);
  }
}

// yaml-cpp holds every token of a bracketed value in memory before it reports the first.
void refuse_deep_brackets(const std::string& text, const std::shared_ptr<const Origin>& origin) {
  std::size_t depth = 0, marks = 0;
  for (const char c : text) {
    if (c == '[' || c == '{') ++depth;
    if ((c == ']' || c == '}') && depth > 0) --depth;
    if (depth > 0 && (c == ',' || c == ':' || c == '[' || c == '{')) ++marks;
    if (depth > 16 * limits::kYamlDepth)
      throw error_at({origin}, fmt::format("nested deeper than the limit of {}", limits::kYamlDepth));
    if (marks > limits::kYamlNodes)
      throw error_at({origin}, fmt::format("more than the limit of {} values", limits::kYamlNodes));
  }
}

}  // namespace

Node parse_yaml(const std::string& text, Origin origin, Problems& problems) {
  const auto shared = std::make_shared<const Origin>(std::move(origin));
  refuse_odd_indentation(text, shared);
  refuse_deep_brackets(text, shared);
  Builder builder(shared, problems), rest(shared, problems);
  try {
    std::istringstream stream(text);
    YAML::Parser parser(stream);
    parser.HandleNextDocument(builder);
    if (parser.HandleNextDocument(rest) && !rest.root.is(Kind::null)) {
      throw error_at(rest.root.place, "a second YAML document starts here; a file holds one");
    }
  } catch (const YAML::Exception& e) {
    throw syntax_error(text, builder.at(e.mark), e.msg);
  }
  return std::move(builder.root);
}

Node read_yaml(const fs::path& path, Problems& problems) {
  return parse_yaml(read_text(path, limits::kYamlBytes), {path.string(), path.parent_path()}, problems);
}

std::string to_yaml(const Node& root, const std::map<const Node*, std::string>& replacements) {
  YAML::Emitter out;
  emit(out, root, replacements);
  return std::string(out.c_str()) + "\n";
}

}  // namespace lambert::core
