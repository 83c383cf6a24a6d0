#include "console/actions.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "console/run_watch.hpp"
#include "plugins/registry.hpp"
#include "runtime/clock.hpp"
#include "runtime/launched.hpp"
#include "runtime/processes.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

// The console does nothing to a bench itself: it runs the same program that a user would.
fs::path lambert_program() { return installation_root() / "bin/lambert"; }

void allow_only(const Json& request, const std::vector<std::string>& keys) {
  for (const auto& [key, value] : request.items()) {
    if (std::ranges::find(keys, key) == keys.end())
      throw Refusal{400, fmt::format("unknown field '{:.40}'{}", key, suggestion(key, keys))};
    if (value.is_structured() || text_of(value).size() > 200)
      throw Refusal{400, fmt::format("'{}' must be a number, or text of up to 200 bytes", key)};
  }
}

std::string field(const Json& request, const char* key) { return text_of(member(request, key)); }

// In JSON's quotes, which YAML reads as one scalar whatever it holds.
std::string setting(const std::string& path, const std::string& text) {
  return fmt::format("--set={}={}", path, trim(dump(text)));
}

Json lines_of(const std::string& text) {
  Json lines = Json::array();
  for (const std::string_view line : split(trim(text), '\n')) lines.push_back(line);
  return lines;
}

}  // namespace

std::vector<std::string> ConsoleActions::experiment_arguments(const Json& request) const {
  allow_only(request, {"experiment", "bench", "model", "serial", "from", "to", "step", "settle", "speed"});
  const Json experiment = workspace_.entry({"experiments", "campaigns"}, field(request, "experiment"));
  std::vector<std::string> arguments{"./" + text_of(experiment.at("id"))};
  if (!field(request, "bench").empty())
    arguments.push_back("--bench=./" +
                        text_of(workspace_.entry({"benches"}, field(request, "bench")).at("id")));
  for (const char* key : {"model", "serial"}) {
    if (member(experiment, "names_instruments") == true) {
      if (!field(request, key).empty()) throw Refusal{400, "this file names its own instruments"};
    } else if (request.contains(key)) {
      arguments.push_back(setting(std::string("instrument.") + key, field(request, key)));
    }
  }
  const Json& sweep = experiment.at("sweep");
  for (const std::string key : {"from", "to", "step", "settle"}) {
    if (!request.contains(key)) continue;
    if (sweep.is_null()) throw Refusal{400, "this experiment has no range to change"};
    const std::string path =
        key == "settle" ? key : fmt::format("sweep.{}.{}", text_of(sweep.at("axis")), key);
    const std::string unit = parse_number(field(request, key.c_str()))
                                 ? (key == "settle" ? " s" : " " + text_of(sweep.at("unit")))
                                 : "";
    arguments.push_back(setting(fmt::format("steps.{}.{}", text_of(sweep.at("index")), path),
                                field(request, key.c_str()) + unit));
  }
  return arguments;
}

Json ConsoleActions::check(const Json& request) const {
  std::vector<std::string> arguments = experiment_arguments(request);
  arguments.insert(arguments.begin(), {"check", "--json"});
  Launched checking(lambert_program(), arguments, workspace_.root);
  if (checking.wait(20) != 0) return {{"ok", false}, {"errors", lines_of(checking.errors())}};
  Json answer = Json::parse(checking.output());
  answer["ok"] = true;
  return answer;
}

Json ConsoleActions::launch(std::vector<std::string> arguments, const Json& request, const fs::path& folder) {
  if (!field(request, "speed").empty()) {
    const double speed = parse_number(field(request, "speed")).value_or(0);
    if (!(speed > 0)) throw Refusal{400, "the speed must be a number above 0"};
    arguments.push_back("--speed=" + to_text(speed));
  }
  arguments.emplace_back("--remote");
  const std::lock_guard lock(starting_);
  std::this_thread::sleep_for(
      std::chrono::milliseconds(110));  // so that the list is newer than the last start
  if (const auto active = workspace_.active_run()) throw Refusal{409, "the bench is in use by " + *active};
  Launched run(lambert_program(), arguments, workspace_.root);
  const RunFolder place(folder);
  for (const double end_s = wall_s() + 30; !run.has_ended() && wall_s() < end_s;
       std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
    if (fs::exists(place.process()) && is_going_on(folder)) break;
  }
  const bool begun = fs::exists(place.record_file()) || fs::exists(folder / "campaign.json");
  if (run.has_ended() && (!begun || (arguments[0] == "resume" && run.wait(0) == 2)))
    throw Refusal{422, run.errors()};
  return {{"id", workspace_.id_of(folder)}};
}

Json ConsoleActions::start(const Json& request) {
  std::vector<std::string> arguments = experiment_arguments(request);
  const std::string serial = field(request, "serial");
  const fs::path folder = default_folder(
      fs::path(field(request, "experiment")).stem().string() + (serial.empty() ? "" : "-" + serial),
      workspace_.root / "runs");
  arguments.insert(arguments.begin(), {"run", "--out=" + folder.string()});
  return launch(arguments, request, folder);
}

Json ConsoleActions::resume(const Json& request) {
  allow_only(request, {"id", "speed"});
  const fs::path folder = workspace_.result_folder(field(request, "id"));
  return launch({"resume", folder.string()}, request, folder);
}

Json ConsoleActions::analyze(const Json& request) {
  allow_only(request, {"id", "analysis"});
  const fs::path run = workspace_.result_folder(field(request, "id")),
                 with = text_of(workspace_.entry({"analyses"}, field(request, "analysis")).at("id"));
  const fs::path folder =
      default_folder(with.stem().string() + "-of-" + run.filename().string(), workspace_.root / "runs");
  Launched analysis(lambert_program(),
                    {"analyze", run.string(), "--with=./" + with.string(), "--out=" + folder.string()},
                    workspace_.root);
  if (const int status = analysis.wait(300); status != 0 && status != 4)
    throw Refusal{422, analysis.errors()};
  return {{"id", workspace_.id_of(folder)}};
}

Json ConsoleActions::control(const std::string& verb, const Json& request) const {
  allow_only(request, {"id", "axis", "by"});
  const std::string id = request.contains("id") ? field(request, "id") : workspace_.active_run().value_or("");
  if (id.empty()) throw Refusal{409, "no run is going on"};
  const RunFolder run(workspace_.result_folder(id));
  if (!is_going_on(run.path)) throw Refusal{409, "that run has ended"};
  if (workspace_.holds(run.path / "campaign.json") && verb != "stop" && verb != "answer")
    throw Refusal{409, "that is for one of the campaign's runs"};
  try {
    if (verb == "stop") {  // by a signal, which acts at once even in mid-move
      const double pid = parse_number(part_of(run.process(), 0, 16)).value_or(0);
      if (!(pid > 1 && pid < 1e9 && is_lambert(static_cast<pid_t>(pid))) ||
          kill(static_cast<pid_t>(pid), SIGINT) != 0)
        throw Refusal{409, "the run cannot be signalled from here"};
      return {{"id", id}};
    }
    std::string line = verb == "answer" ? "" : verb.substr(0, 1);
    if (verb == "jog") {
      const auto by = parse_number(field(request, "by"));
      if (!is_name(field(request, "axis")) || !by)
        throw Refusal{400, "a jog needs an 'axis', and a distance 'by'"};
      line = fmt::format("jog {} {}", field(request, "axis"), to_text(*by));
    }
    File(run.commands(), O_WRONLY | O_APPEND | O_NOFOLLOW).write(line + "\n");
  } catch (const Error&) {
    throw Refusal{409, "the run is starting or ending; try again"};
  }
  return {{"id", id}};
}

}  // namespace lambert::core
