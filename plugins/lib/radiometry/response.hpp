// An instrument's angular response, as the analysis stages pass it on.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <lambert/analysis.hpp>

#include "radiometry/hemisphere.hpp"

namespace radiometry {

struct Channel {
  std::string name;
  double wavelength_nm = lambert::kNaN;
  std::vector<Scan> scans;
  bool abridged = false;

  // Keeps five terms a node, with which f_b, f_d and f2 keep their uncertainties but not their budgets.
  void abridge();
  // "channel 3, 555 nm"
  std::string label() const;
};

struct Response {
  // Who chose the headline: a rule, the plan's order of sensors, or the user.
  enum class Chooser { rule, plan, user };

  std::vector<Channel> channels;
  std::size_t headline = 0;  // the channel that scalar results are given for
  Chooser chosen_by = Chooser::rule;
  std::vector<Channel> unanalysed;  // measured, but without a response
  double at_normal = 1;             // f_b(0) as the file gave it, before normalising

  // From a stage's table `name` and the uncertainty table beside it.
  static Response from(const lambert::Data& data, const std::string& name = "response");
  // Where the terms would fill millions of rows, they go with a second table, of means over small cells of
  // angle; `from` then reads that, and this response becomes it too.
  void write(const lambert::Output& output, const std::string& name = "response");

  // The facts that say which channel a stage's scalar results are of, and which gave none.
  void write_choice(const lambert::Output& output) const;
  // The channels that a stage gave a result for, without their scans.
  static Response channels_of(const lambert::Data& data);

  Hemisphere hemisphere() const { return Hemisphere(channels[headline].scans); }
  // "" for one channel; else " (channel 3, 555 nm)", for labels.
  std::string headline_note() const { return note_of(channels[headline]); }
  std::string note_of(const Channel& channel) const {
    return channels.size() > 1 ? " (" + channel.label() + ")" : "";
  }
  // The channel that a setting names, or the one nearest to a wavelength such as "490 nm".
  std::size_t channel_named(const lambert::Settings& setting) const;

  // "head2, head3"; or of many, "120 channels between 350.0 and 380.5 nm".
  static std::string names_of(std::span<const Channel> some);

  // Writes the choice and, with several channels, the table `channels` with the result for each, and its
  // plot.
  void write_channels(const lambert::Output& output, const std::string& name, const std::string& label,
                      const std::function<Uncertain(const Hemisphere&)>& result) const;
  // The same in two steps, for a stage that needs the results too. Either way, many channels are shared out
  // among threads, so `result` must change nothing and must not call the host.
  std::vector<Uncertain> for_each_channel(const std::function<Uncertain(const Hemisphere&)>& result) const;
  void write_channels(const lambert::Output& output, const std::string& name, const std::string& label,
                      std::span<const Uncertain> results) const;

 private:
  void read_choice(const lambert::Data& data);
};

// Each scan's nodes as means over cells of that width, with scans of nearly one azimuth joined.
std::vector<Scan> condensed(const std::vector<Scan>& scans, double cell_deg);

// A result, with its budget if it has an uncertainty. If it has none, a coarse grid draws a warning instead.
// `scale` is what the result changes by when f_b changes by 1.
void write_figure(const lambert::Output& output, const lambert::Fact& fact, const Uncertain& value,
                  const std::string& quantity, double scale);

}  // namespace radiometry
