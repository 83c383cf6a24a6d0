// Telling which column of an angular-response table is which.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <lambert/analysis.hpp>
#include <lambert/settings.hpp>

// The azimuth that a header such as "North" names.
std::optional<double> compass_deg(const lambert::Column& c);
// The wavelength that a header such as "550 nm" names, or NaN.
double wavelength_in(const lambert::Column& c);

class ColumnChoice {
 protected:
  // Throws if it is in doubt.
  ColumnChoice(const lambert::Table& table, const lambert::Settings& settings, const lambert::Output& output);

  lambert::Error doubt(const std::string& what, const std::string& setting) const;
  std::string name_of(const lambert::Column& c) const;

  const lambert::Table& table_;
  const lambert::Settings& settings_;
  const lambert::Output& output_;
  const lambert::Column *azimuth_, *channel_, *angle_ = nullptr, *dark_ = nullptr, *monitor_ = nullptr;
  std::vector<const lambert::Column*> values_;

 private:
  void refuse_tagged_rows() const;
  const lambert::Column* take_auxiliary(const char* key, std::initializer_list<std::string_view> words,
                                        std::vector<const lambert::Column*>& rest) const;
  void choose_columns();
};
