// A YAML document in which every node knows where it was written.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/files.hpp"

namespace lambert::core {

struct Origin {
  std::string label;  // a file's name, or "--set ..."
  fs::path folder;    // what its paths are relative to
  bool has_lines = true;
};

struct Place {
  std::shared_ptr<const Origin> origin;
  int line = 1, column = 1;

  std::string text() const;
};

// Scalars stay text until a parameter's type says what they mean.
struct Node {
  enum class Kind { null, scalar, list, map };

  Kind kind = Kind::null;
  Place place;
  std::string text;
  std::vector<Node> items;
  std::string key;  // in the map that holds this node
  Place key_place;
  bool quoted = false;

  bool is(Kind wanted) const { return kind == wanted; }
  // A key whose value is null counts as absent.
  const Node* find(std::string_view name) const;
  Node* entry(std::string_view name);
  Node& set(const std::string& name, Node value);
  void erase(std::string_view name);
  // A scalar as a path, relative to the file that holds it.
  fs::path path() const;
  // "a list", "'abc'", ...
  std::string description() const;
};

// Collects errors, so that the user sees them all at once.
class Problems {
 public:
  void add(const Place& place, const std::string& message);
  std::size_t count() const { return found_.size(); }
  // Throws them all as one error, in the order of their places.
  void raise() const;

 private:
  std::vector<std::pair<Place, std::string>> found_;
};

Error error_at(const Place& place, const std::string& message);

}  // namespace lambert::core
