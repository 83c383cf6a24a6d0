#pragma once

#include <string>
#include <vector>

namespace stations {

// Gathers what a file lacks and no setting gives, so that the user hears of it all at once.
class Missing {
 public:
  void add(std::string request) { requests_.push_back(std::move(request)); }
  void add(const Missing& more) {
    requests_.insert(requests_.end(), more.requests_.begin(), more.requests_.end());
  }
  // For what only some analyses need: it is listed with the rest, but stops nothing by itself.
  void mention(std::string request) { mentions_.push_back(std::move(request)); }
  bool any() const { return !requests_.empty(); }
  void raise(const std::string& path) const;

 private:
  std::vector<std::string> requests_, mentions_;
};

// A user's text, shortened and quoted for a message.
std::string in_quotes(std::string_view text);

}  // namespace stations
