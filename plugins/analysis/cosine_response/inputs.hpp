// The two kinds of input, each as the scans of its channels.
#pragma once

#include "radiometry/response.hpp"

// Collects each channel's scans. One that gives none does not cost the others theirs.
class Gathered {
 public:
  struct Scans {
    std::vector<radiometry::Scan> scans;
    std::vector<std::string> warnings;
    double at_normal = 1;
  };

  // `names` have no scans yet. The headline's failure is the stage's.
  Gathered(std::vector<radiometry::Channel> names, const lambert::Settings& settings,
           const std::function<Scans(std::size_t channel)>& reduce);

  radiometry::Response response;
  std::vector<std::string> warnings;
};

void describe_run(lambert::Parameter& parent);

// With `planned`, the source has no readings yet, and those of a perfect receiver stand in for them.
Gathered gather_run(const lambert_data& source, const lambert::Settings& settings,
                    const lambert::Output& output, bool planned);
Gathered gather_file(const lambert::Data& source, const lambert::Settings& settings);
