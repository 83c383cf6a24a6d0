#include "conformance/checks.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include <lambert/scratch.hpp>

#include "config/units.hpp"
#include "conformance/specimen.hpp"
#include "runtime/guard.hpp"
#include "runtime/log.hpp"
#include "text/encoding.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {
namespace {

constexpr unsigned kHang_s = 5;
constexpr int kFailed = 90, kSkipped = 91;

void demand(bool condition, const std::string& otherwise) {
  if (!condition) throw std::logic_error(otherwise);
}

class Examination {
 public:
  Examination(const Plugin& plugin, const Node& given, const fs::path& scratch)
      : plugin_(plugin),
        file_(scratch / "input.csv"),
        settings_(made_up_settings(plugin.parameters, given, file_)) {
    replace_file(file_, "x,y\n1,2\n3,4\n", Durability::cached);
  }

  void descriptor() const {
    demand(!plugin_.help.empty() && !plugin_.version.empty(), "it has no summary, or no version");
    demand(!plugin_.role_names().empty(), "it has no role");
    for (const auto& [name, help] : plugin_.actions())
      demand(!help.empty(), fmt::format("the action '{}' has no help", name));
    declarations(plugin_.parameters);
  }

  void life_cycle() const {
    const auto s = specimen();
    demand(s->witness.exchanges == 0, "create touches the hardware, which would make `lambert check` do so");
    specimen();  // a second instance, made and destroyed beside the first
    if (open(*s)) {
      for (const auto& call : s->calls()) s->attempt(call);
      s->attempt(s->life_cycle("tend", &lambert_device::tend));
    }
    s->attempt(s->make_safe());
    s->attempt(s->life_cycle("close", &lambert_device::close));
  }

  // Values that the declaration lets through, and an author might not expect.
  void bad_parameters() const {
    for (const Parameter& p : plugin_.parameters.members) {
      if (p.has(LAMBERT_LIST | LAMBERT_MAP)) continue;
      std::vector<std::string> values = p.choices;
      if (p.type == LAMBERT_TEXT) values = {"", std::string(5000, '%')};
      if (p.type == LAMBERT_NUMBER || p.type == LAMBERT_INTEGER) {
        for (const double value : {0.0, -1.0, std::max(p.minimum, -1e6), std::min(p.maximum, 1e6)})
          values.push_back(to_text(value) + " " + p.unit);
      }
      for (const std::string& value : values) {
        Node settings = settings_;
        settings.set(p.name, {.kind = Node::Kind::scalar, .text = value});
        note(fmt::format("with {}: '{:.20}'", p.name, trim(value)));
        Specimen s(plugin_, settings);
        demand(!contains(s.refusal, "without saying why"),
               fmt::format("it refuses {}: '{:.20}' without a message", p.name, value));
      }
    }
  }

  void errors() const {
    for (const Witness::Mood mood : {Witness::Mood::broken, Witness::Mood::babbling}) {
      const auto s = specimen();
      const bool opened = open(*s);
      s->witness.mood = mood;
      auto calls = opened ? s->calls() : std::vector<Specimen::Call>();
      calls.insert(calls.end(), {s->make_safe(), s->life_cycle("open", &lambert_device::open)});
      for (const auto& call : calls) {
        const int before = s->witness.failures;
        demand(s->attempt(call) != LAMBERT_OK || s->witness.failures == before,
               call.name + " reports success although the hardware failed");
      }
    }
  }

  void cancelling() const {
    const auto s = specimen();
    if (!open(*s)) throw Skipped{"it does not open against a stand-in"};
    request_stop(SIGINT);
    for (const auto& call : s->calls()) {
      const std::uint64_t before = cancellations();
      const lambert_status status = s->attempt(call);
      demand(status == LAMBERT_CANCELLED || cancellations() == before,
             call.name + " was told to stop, and did not pass that on");
    }
  }

  void safe_state() const {
    if (!plugin_.has(LAMBERT_ROLE_SAFE_STATE)) throw Skipped{"it can neither move nor shine"};
    for (const bool fresh : {false, true}) {
      const auto s = specimen();
      const bool opened = open(*s);
      for (const auto& call : opened && !fresh ? s->calls() : std::vector<Specimen::Call>()) s->attempt(call);
      const char* when = fresh ? "in a new process, as after a crash" : "after use";
      const int commands = s->witness.commands;
      const Shield shield;
      s->attempt(s->make_safe());
      const bool drives = plugin_.has(LAMBERT_ROLE_MOTOR) || plugin_.has(LAMBERT_ROLE_AXIS) ||
                          plugin_.has(LAMBERT_ROLE_LIGHT);
      demand(s->witness.at_rest(), fmt::format("make_safe does not put every output at rest {}", when));
      demand(!drives || !s->has_port || s->witness.commands > commands,
             fmt::format("make_safe says nothing to the instrument {}", when));
      s->attempt(s->make_safe());
    }
  }

 private:
  void declarations(const Parameter& group) const {
    for (const Parameter& p : group.members) {
      demand(!p.help.empty(), fmt::format("'{}' has no help", p.name));
      demand(p.minimum <= p.maximum, fmt::format("'{}' has an empty range", p.name));
      demand(p.type != LAMBERT_CHOICE || !p.choices.empty(), fmt::format("'{}' has no choices", p.name));
      if (!p.unit.empty()) parse_quantity("1 (" + p.unit + ")", p.unit);
      if (!p.fallback.empty() && p.type != LAMBERT_CONNECTION) {
        Problems problems;
        Binder(problems).bind({}, {.members = {p}});
        problems.raise();
      }
      declarations(p);
    }
  }

  // Left for the parent to find, should the child die.
  void note(const std::string& doing) const {
    replace_file(file_.parent_path() / "finding", doing, Durability::cached);
  }

  std::unique_ptr<Specimen> specimen() const {
    auto s = std::make_unique<Specimen>(plugin_, settings_);
    demand(!contains(s->refusal, "without saying why"), "create fails without a message");
    if (!s->instance) throw Skipped{"it refuses made-up settings; give some with --set. " + s->refusal};
    s->junk_file = file_.parent_path() / "junk.txt";
    return s;
  }

  static bool open(Specimen& s) {
    return s.attempt(s.life_cycle("open", &lambert_device::open)) == LAMBERT_OK;
  }

  const Plugin& plugin_;
  fs::path file_;
  Node settings_;
};

Verdict examine(const char* name, const std::function<void()>& check, const fs::path& scratch) {
  const fs::path finding = scratch / "finding", printed = scratch / "printed";
  replace_file(finding, "", Durability::cached);
  const Ending ending = Child([&] {
                          const File output(printed, O_WRONLY | O_CREAT | O_TRUNC);
                          for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
                            dup2(output.descriptor(), stream);
                          log::keep_quiet();
                          alarm(kHang_s);
                          try {
                            check();
                            return 0;
                          } catch (const Skipped& skipped) {
                            return replace_file(finding, skipped.why, Durability::cached), kSkipped;
                          } catch (const std::exception& e) {
                            return replace_file(finding, as_utf8(e.what()), Durability::cached), kFailed;
                          }
                        }).wait();
  if (stop_signal() != 0) throw Error(LAMBERT_CANCELLED, "stopped");

  const std::string detail(trim(read_text(finding)));
  if (contains(ending.cause, strsignal(SIGALRM)))
    return {name, "FAILED", fmt::format("it hangs: no end after {} s {}", kHang_s, detail)};
  if (!ending.cause.empty()) return {name, "FAILED", ending.cause + " " + detail};
  if (ending.exit_status != 0) return {name, ending.exit_status == kSkipped ? "skipped" : "FAILED", detail};
  if (fs::file_size(printed) > 0)
    return {name, "FAILED", "it prints by itself, which would spoil --json; use the host's log"};
  return {name, "ok", ""};
}

}  // namespace

std::vector<Verdict> check_plugin(const Plugin& plugin, const Node& given) {
  const Scratch scratch;
  const Examination examination(plugin, given, scratch.path);
  std::vector<Verdict> verdicts;
  using E = Examination;
  for (const auto& check : {std::pair("descriptor", &E::descriptor),
                            {"life cycle", &E::life_cycle},
                            {"bad parameters", &E::bad_parameters},
                            {"errors", &E::errors},
                            {"cancelling", &E::cancelling},
                            {"safe state", &E::safe_state}}) {
    verdicts.push_back(examine(
        check.first, [&] { (examination.*check.second)(); }, scratch.path));
  }
  return verdicts;
}

}  // namespace lambert::core
