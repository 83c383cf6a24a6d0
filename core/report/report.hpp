// report.html: one self-contained page.
#pragma once

#include <string>
#include <vector>

#include "plugins/outcome.hpp"

namespace lambert::core {

struct Particulars {
  std::string title;
  std::vector<std::pair<std::string, std::string>> rows;
};

struct Report {
  std::string kind, title;              // such as "Calibration certificate", and the instrument
  std::string issuer, address, number;  // of a certificate
  std::vector<std::string> signatories;
  bool simulated = false;
  std::vector<Particulars> front, back;  // before and after the results
  const Outcome* source = nullptr;
  const Results* results = nullptr;
};

std::string to_html(const Report& report);

// A value and its expanded uncertainty 2u, rounded to two digits of the latter (GUM 7.2.6). Without an
// uncertainty the second is empty.
std::pair<std::string, std::string> rounded(double value, double u);

}  // namespace lambert::core
