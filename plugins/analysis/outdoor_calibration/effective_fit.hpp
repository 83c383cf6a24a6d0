// The rooftop note's effective response to global light, in sunshine and by transmission.
#pragma once

#include <optional>

#include "block_fit.hpp"
#include "minute.hpp"
#include "sky/transmission.hpp"

struct EffectiveFit {
  sky::EffectiveResponse response;
  metrology::Uncertain at_45, a;
  std::vector<Minute> rows;  // those that it rests on: outliers are not among them

  double ratio_at(double zenith_deg) const { return at_45.value * response.at(zenith_deg); }
};

struct EffectiveForm {
  bool quadratic = false;
  double z0_deg = 50;

  static constexpr std::size_t kLeastRows = 30;
  static constexpr double kLeastSpan_deg = 15;

  // To the sunny rows. Nothing if they are too few, or too alike in angle.
  std::optional<EffectiveFit> in_sunshine(const std::vector<Minute>& minutes) const;
  // To each range of transmission that has the rows for it.
  std::vector<sky::TransmissionBin> by_transmission(const std::vector<Minute>& minutes,
                                                    const EffectiveFit& sunny, double normal_deg) const;

 private:
  std::optional<EffectiveFit> fit(std::vector<Minute> minutes) const;
  std::optional<EffectiveFit> fit_all(std::vector<Minute> minutes) const;
};
