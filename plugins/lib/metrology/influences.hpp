// What a stage says of the sources of its uncertainty. From it the host gives the budgets of this stage, and
// of all that rest on it, their type, distribution and sensitivity, and the certificate its list of what is
// left out.
#pragma once

#include <lambert/analysis.hpp>

#include "metrology/net_settings.hpp"

namespace metrology {

class Influences {
 public:
  // A source of type B whose standard uncertainty is `u`, in `unit`; NaN if it has no one size.
  void add(Source source, double u, const std::string& unit, const std::string& distribution = "normal");
  // The terms under `uncertainty.terms`. With no unit, only those in per cent.
  void add_own_terms(const lambert::Settings& settings, const std::string& unit);
  // Those, and the meter, the dark and the drift as the net signal takes them.
  void add_net_signal(const Run& run, const Sensor& sensor, const Selection& selection,
                      const lambert::Settings& settings);

  // Unless the laboratory has added a term that has `word` in its name.
  void leave_out(const std::string& what, std::string_view word = {});

  void write(const lambert::Output& output) const;

 private:
  struct Row {
    std::string source, type, distribution, unit;
    double u;
  };
  std::vector<Row> rows_;
  std::vector<std::string> left_out_;
};

}  // namespace metrology
