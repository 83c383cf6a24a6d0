// The command line.
#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "report/json_answer.hpp"
#include "runtime/guard.hpp"
#include "store/provenance.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", program_version());
    app_.require_subcommand(1);
    app_.footer(
        "Exit status: 0 done, 1 internal fault, 2 bad input, 3 hardware or disk fault, 4 a limit failed, 128 "
        "+ N after signal N.");
    add_measuring();
    add_analysing();
    add_bench();
    add_plugins();
    add_setting_up();
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& e) {
      if (argc == 1) std::fputs(app_.help().c_str(), stderr);
      if (argc > 1 && argv[1][0] != '-' && app_.get_subcommands().empty()) throw unknown_command(argv[1]);
      if (json_answer::wanted() && e.get_exit_code() != 0) throw bad_input(e.what());
      return argc > 1 && app_.exit(e) == 0 ? 0 : 2;
    }
    if (chosen_ == compare_command) options_.out = output_folder(options_, "comparison");
    return chosen_(options_);
  }

 private:
  using Command = int (*)(const Options&);

  Error unknown_command(const std::string& word) const {
    std::vector<std::string> known;
    for (const CLI::App* command : app_.get_subcommands({})) known.push_back(command->get_name());
    return bad_input("unknown command '" + word + "'" + suggestion(word, known) + "; see lambert --help");
  }

  CLI::App& add(CLI::App& parent, const char* name, const char* help, Command command) {
    CLI::App& added = *parent.add_subcommand(name, help);
    added.callback([this, command] { chosen_ = command; });
    add_json(added);
    return added;
  }

  static CLI::Option* add_path(CLI::App& app, const char* name, fs::path& path, const char* type,
                               const char* help) {
    return app
        .add_option_function<std::string>(
            name, [&path](const std::string& text) { path = text; }, help)
        ->type_name(type);
  }
  void add_input(CLI::App& app, const char* name, const char* help) {
    add_path(app, name, options_.input, "", help)->required();
  }
  void add_inputs(CLI::App& app, const char* name, const char* help) {
    const auto take = [this](const std::vector<std::string>& paths) {
      options_.inputs.assign(paths.begin(), paths.end());
    };
    app.add_option_function<std::vector<std::string>>(name, take, help)->type_name("")->required();
  }
  void add_out(CLI::App& app) {
    add_path(app, "--out", options_.out, "DIR", "A new or empty folder; by default one under runs/");
  }
  void add_json(CLI::App& app) {
    app.add_flag_callback(
        "--json", [this] { options_.output = Output::json; },
        "Put the result or the error alone on standard output, as JSON");
  }
  void add_set(CLI::App& app) {
    // Gathered one by one, because CLI11 would split a value in square brackets.
    app.add_option_function<std::string>(
           "--set", [](const std::string&) {}, "Replace a node of the merged YAML, as in devices.daq.seed=2")
        ->type_name("KEY=VALUE")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->each([this](const std::string& text) { options_.overrides.sets.push_back(text); });
  }
  void add_experiment(CLI::App& app) {
    add_input(app, "EXPERIMENT", "The YAML file of an experiment or a campaign");
    add_path(app, "--bench", options_.overrides.bench, "FILE",
             "Use this bench in place of the experiment's own");
    add_set(app);
  }
  void add_sitting(CLI::App& app) {
    app.add_flag("-y,--yes", options_.sitting.yes, "Skip the prompt steps");
    app.add_option("--speed", options_.sitting.speed,
                   "Run a simulated bench this many times faster than real time, not at once")
        ->type_name("FACTOR")
        ->check(CLI::Range(0.01, 1e6).description(""));
    app.add_flag("--remote", options_.sitting.remote, "Leave the prompts to the console")->group("");
  }

  void add_measuring() {
    CLI::App& run = add(app_, "run", "Measure, analyse and report", run_command);
    add_experiment(run);
    add_out(run);
    add_sitting(run);
    run.add_flag("--record", options_.sitting.record, "Keep all wire traffic in the run folder");

    add_experiment(add(app_, "check",
                       "Find every error, and count the points and the time; touches no hardware",
                       check_command));

    CLI::App& resume = add(app_, "resume", "Finish an interrupted run or campaign", resume_command);
    add_input(resume, "DIR", "Its folder");
    add_set(resume);
    add_sitting(resume);
  }

  void add_analysing() {
    CLI::App& analyze =
        add(app_, "analyze", "Analyse a run folder, an angular-response file, or station files and folders",
            analyze_command);
    add_inputs(analyze, "INPUT", "What to analyse; it is never altered");
    add_path(analyze, "--with", options_.with, "FILE",
             "A file with an 'analysis:' block; by default the standard analysis");
    add_out(analyze);
    add_set(analyze);

    CLI::App& correct = add(app_, "correct", "Correct field data by a calibration", correct_command);
    add_inputs(correct, "INPUT", "Station files, and folders of them");
    add_path(correct, "--calibration", options_.calibration, "X",
             "A run or analysis folder, or an angular-response file; unless 'sensors:' names them");
    add_path(correct, "--with", options_.with, "FILE",
             "A station file: 'site:', 'input:', 'sensors:' and 'correction:'");
    add_path(correct, "--out", options_.out, "PATH",
             "A .csv or .nc file for all the rows, or a folder for a file each")
        ->required();
    correct.add_flag("--netcdf", options_.netcdf, "Write netCDF files into that folder, not CSV");
    correct.add_flag("--keep", options_.keep, "Also write the input's own columns");
    add_set(correct);

    CLI::App& compare = add(app_, "compare", "Compare a campaign of instruments, or one instrument over time",
                            compare_command);
    add_inputs(compare, "DIR", "Run, analysis or campaign folders");
    add_path(compare, "--out", options_.out, "DIR", "A new or empty folder")->required();
    add_path(compare, "--with", options_.with, "FILE", "Analyse each again by this file first");
    const auto add_setting = [&](const char* key, const char* type, const char* help) {
      compare
          .add_option_function<std::string>(
              std::string("--") + key,
              [this, key](const std::string& text) { options_.comparison[key] = text; }, help)
          ->type_name(type);
    };
    add_setting("reference", "SERIAL", "Compare with this instrument, not with the mean of the others");
    add_setting("at", "ANGLE", "The angle whose cosine error is followed; by default '60 deg'");
    add_setting("limit", "ERROR", "The limit that its drift is held against; by default '1.5 %'");
    add_set(compare);

    CLI::App& verify =
        add(app_, "verify", "Check a folder's checksums, and compute its results again", verify_command);
    add_input(verify, "DIR", "A run or analysis folder");
  }

  void add_bench() {
    CLI::App& probe =
        add(app_, "probe", "Identify each device of a bench without moving anything", probe_command);
    CLI::App& safe = add(app_, "safe", "Stop every motor and turn every light off, now", safe_command);
    CLI::App& emulate =
        add(app_, "emulate", "Serve a simulated bench as its real instruments", emulate_command);
    add_path(emulate, "--link", options_.link, "PATH", "Serve on a pseudo-terminal, with a link to it here");
    emulate.add_option("--tcp", options_.port, "Serve on this port of 127.0.0.1; 0 picks a free one")
        ->type_name("PORT")
        ->check(CLI::Range(0, 65535).description(""));
    add_path(emulate, "--truth", options_.truth, "FILE", "Keep the bench's true state here, as JSON");
    for (CLI::App* app : {&probe, &safe, &emulate}) {
      add_input(*app, "BENCH", "A bench file");
      add_set(*app);
    }
  }

  void add_plugins() {
    CLI::App& plugins = *app_.add_subcommand("plugins", "Find, make and test plugins")->require_subcommand(1);
    CLI::App& list = add(plugins, "list", "List the plugins", list_plugins_command);
    list.add_flag("--markdown", options_.markdown, "Print the whole reference, as Markdown");
    CLI::App& show = add(plugins, "show", "Show a plugin's settings", show_plugin_command);
    show.add_option("NAME", options_.name, "The plugin")->type_name("")->required();
    CLI::App& fresh = add(plugins, "new", "Write a small working plugin to start from", new_plugin_command);
    fresh
        .add_option("ROLE", options_.role,
                    "sensor, spectrometer, daq, axis, light, reader or analysis in C++; python_sensor, "
                    "python_spectrometer, python_axis or python_light")
        ->type_name("")
        ->required();
    fresh.add_option("NAME", options_.name, "The plugin's name")->type_name("")->required();
    add_path(fresh, "--out", options_.out, "DIR", "A new or empty folder; by default NAME");
    CLI::App& check = add(plugins, "check", "Test a plugin against its roles' contracts, with no hardware",
                          check_plugin_command);
    add_input(check, "FILE", "Its shared library");
    add_set(check);
  }

  void add_setting_up() {
    add(app_, "schema", "Print the JSON Schema of the YAML files, for editors", schema_command);
    add_path(add(app_, "init", "Copy the starter files into a folder", init_command), "DIR", options_.out, "",
             "A new or empty folder")
        ->required();
    CLI::App& serve = add(app_, "serve", "Serve the operator's console", serve_command);
    add_path(serve, "DIR", options_.input, "", "The folder of experiments and runs; by default this one");
    serve.add_option("--port", options_.port, "By default 8470; 0 picks a free one")
        ->type_name("N")
        ->check(CLI::Range(0, 65535).description(""));
    serve.add_option("--host", options_.host, "Listen on this address of the machine, not on 127.0.0.1")
        ->type_name("ADDRESS");
  }

  CLI::App app_{"Lambert runs radiometer calibrations from a YAML file.", "lambert"};
  Options options_;
  Command chosen_ = nullptr;
};

}  // namespace
}  // namespace lambert::core

int main(int argc, char** argv) {
  using namespace lambert::core;
  // For the Python package. The programs that this one starts must not inherit it.
  if (std::getenv("LAMBERT_STOP_WITH_PARENT") != nullptr) stop_with_parent();
  unsetenv("LAMBERT_STOP_WITH_PARENT");
  // Looked for before parsing, so that a mistake in the arguments is answered in JSON too.
  return report_errors([&] {
    const auto has = [&](std::string_view flag) {
      return std::find(argv + 1, argv + argc, flag) != argv + argc;
    };
    const auto command = [&] { return CommandLine().run(argc, argv); };
    const bool in_json = has("--json") && !has("--help") && !has("-h");
    return in_json ? json_answer::give(command) : command();
  });
}
