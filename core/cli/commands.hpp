// The commands of the `lambert` program. Each returns its exit status, or throws.
#pragma once

#include <string>
#include <vector>

#include "config/document.hpp"
#include "engine/sitting.hpp"

namespace lambert::core {

// What goes to standard output.
enum class Output : std::uint8_t { summary, json, brief, none };

struct Options {
  fs::path input, out, with, calibration, link, truth;
  std::vector<fs::path> inputs;
  std::string name, role, host = "127.0.0.1";
  std::map<std::string, std::string> comparison;
  Overrides overrides;
  SittingOptions sitting;
  int port = -1;
  Output output = Output::summary;
  bool markdown = false, netcdf = false, keep = false;
};

// `--out`, or else a new folder under runs/. The JSON answer names it.
fs::path output_folder(const Options& options, const std::string& stem);

int run_command(const Options& options);
int check_command(const Options& options);
int resume_command(const Options& options);
int analyze_command(const Options& options);
int correct_command(const Options& options);
int compare_command(const Options& options);
int verify_command(const Options& options);
int serve_command(const Options& options);
int init_command(const Options& options);
int schema_command(const Options& options);
int new_plugin_command(const Options& options);
int check_plugin_command(const Options& options);
int probe_command(const Options& options);
int safe_command(const Options& options);
int emulate_command(const Options& options);
int list_plugins_command(const Options& options);
int show_plugin_command(const Options& options);

}  // namespace lambert::core
