#pragma once

#include <lambert/analysis.hpp>

// The extended CSV of the World Ozone and Ultraviolet Radiation Data Centre: small tables, each under a line
// such as #GLOBAL, whose times belong to the last #TIMESTAMP before them.
class Woudc final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d);
  static int recognise(std::string_view start);

  explicit Woudc(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override;

 private:
  lambert::Settings settings_;
};
