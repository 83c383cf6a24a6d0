// The commands of the `lambert` program. Each returns its exit status, or throws.
#pragma once

#include <string>
#include <vector>

#include "config/document.hpp"
#include "engine/sitting.hpp"

namespace lambert::core {

struct Options {
  fs::path input, out, with, calibration, link, truth;
  std::vector<fs::path> inputs;
  std::string name, role, reference;
  Overrides overrides;
  SittingOptions sitting;
  int port = -1;
  bool json = false, markdown = false, netcdf = false;
};

int run_command(const Options& options);
int check_command(const Options& options);
int resume_command(const Options& options);
int analyze_command(const Options& options);
int correct_command(const Options& options);
int probe_command(const Options& options);
int safe_command(const Options& options);
int emulate_command(const Options& options);
int list_plugins_command(const Options& options);
int show_plugin_command(const Options& options);

}  // namespace lambert::core
