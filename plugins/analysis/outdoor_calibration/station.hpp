// What all the sensors of a station share: the rows, the Sun, and the reference.
#pragma once

#include <lambert/analysis.hpp>

#include "sky/history.hpp"
#include "sun/sun.hpp"

class Station {
 public:
  // Warns of files that overlap, and refuses files that disagree on the site.
  Station(lambert::Data source, const lambert::Settings& settings, const lambert::Output& output);

  const std::vector<double>& column(std::string_view name) const {
    return data.table(sky::kStationTable).numbers(name);
  }
  // Throws if the files were not all read alike in this channel.
  void require_one_meaning(const std::string& channel) const;

  lambert::Data data;
  sky::Site site;
  sun::Positions sun;
  std::vector<bool> repeated;  // rows whose times an earlier file has
  // Direct and diffuse irradiance, or else a second radiometer.
  std::vector<sky::Channel> references;

 private:
  void choose_references(const std::string& against);
  void find_overlaps(const lambert::Output& output);
  void require_same(const std::string& fact, double tolerance, const char* what) const;
};
