// report.html: one self-contained page.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "plugins/outcome.hpp"
#include "report/numbers.hpp"

namespace lambert::core {

struct Particulars {
  std::string title;
  std::vector<std::pair<std::string, std::string>> rows;
};

struct Report {
  std::string kind, title;  // such as "Calibration certificate", and the instrument
  bool simulated = false;
  std::vector<Particulars> front, back;  // before and after the results
  Table equipment;
  const Outcome* source = nullptr;
  const Results* results = nullptr;

  // Of a certificate.
  std::string issuer, address, logo, number, issued, amendment, remarks, traceability;
  std::vector<std::string> signatories;

  // Of a page about several instruments. The first text of a table's row leads to the path that is given for
  // it.
  Table index;
  std::map<std::string, std::string> links;

  bool is_certificate() const { return !signatories.empty(); }
};

inline constexpr std::string_view kScopeOfACertificate =
    "The results relate only to the instrument named, as it was when calibrated. This certificate may be "
    "reproduced only in full, unless the laboratory agrees in writing.";

std::string to_html(const Report& report);

}  // namespace lambert::core
