// A Modbus RTU or TCP client that reads registers, by the Modbus Organization's specifications.
#pragma once

#include <vector>

#include <lambert/settings.hpp>

// Registers from `first` on.
struct Span {
  int first, count;

  int end() const { return first + count; }
  bool holds(const Span& other) const { return first <= other.first && other.end() <= end(); }
};

class Bus {
 public:
  static constexpr int kLongestRequest = 125;

  static void describe(lambert::Description& d);
  explicit Bus(const lambert::Settings& s);

  // Says which requests will be made from now on, so that one unlike them all can serve as a fence.
  void expect(const std::vector<Span>& requests);
  std::vector<std::uint16_t> read(const Span& span);

 private:
  void declare_protocol(bool with_fence);
  std::string request_for(const Span& span) const;
  // From the address on, without the checksum.
  std::string_view body_of(std::string_view frame) const;

  lambert::Settings settings_;
  lambert::Connection connection_;
  char address_, function_;
  bool tcp_;
  std::uint16_t transaction_ = 0;
  std::optional<Span> fence_;
  bool fenced_ = false;
};
