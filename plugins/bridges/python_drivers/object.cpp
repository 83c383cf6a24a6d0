#include "object.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

namespace python {
namespace {

// A failure of the user's code, unlike what the host throws.
struct Failure : lambert::Error {
  explicit Failure(const std::string& message) : Error(LAMBERT_FAULT, message) {}
};

// An error's message is short, so it keeps the first line and the end of the traceback.
std::string shortened(const std::string& text) {
  constexpr std::size_t kHead = 250, kTail = 650;
  if (text.size() <= kHead + kTail) return text;
  const std::size_t line = text.find('\n', text.size() - kTail);
  return fmt::format("{}\n  (the log has all of it)\n{}", text.substr(0, std::min(text.find('\n'), kHead)),
                     text.substr(line == std::string::npos ? text.size() - kTail : line + 1));
}

}  // namespace

struct Object::Shared {
  std::optional<Interpreter> interpreter;
  std::string made;  // what the interpreter said of the object, once it is there
  bool used = false;
  std::set<const Object*> members, open;
  // The pending request.
  std::string what, request;
  double began_s = 0, limit_s = 0;

  void discard() {
    interpreter.reset();
    made.clear();
    used = false;
  }
};

void Object::describe(lambert::Description& d, bool must_be_safe) {
  lambert::Parameter& module = d.file("module", "A Python file, or the name of a module to import");
  module.flags |= LAMBERT_OR_NAME;
  module.role = ".py";
  d.text("class", "The class in it, or a function that returns the object");
  describe_any(d, "arguments", "What the class is made with: a mapping by name, a list, or one value");
  d.path("python", "The interpreter, such as venv/bin/python").otherwise("python3").flags |= LAMBERT_OR_NAME;
  d.path("path", "Further folders to import from").list().optional();
  Call::describe(d, "identity", Use::text, "What says which instrument it is, for the record").optional();
  Call::describe(d, "setup", Use::command, "What to do once it is made").list().optional();
  lambert::Parameter& safe = Call::describe(d, "safe", Use::command, "What stops it or turns it off").list();
  if (!must_be_safe) safe.optional();
  Call::describe(d, "finish", Use::command, "What to do on closing").list().optional();
  d.quantity("timeout", "s", "How long a call may take, beyond its own time").otherwise(10.0).above(0);
  d.quantity("start_timeout", "s", "How long importing and making it may take").otherwise(30.0).above(0);
}

Object::Object(const lambert::Settings& s)
    : host_(s.host()),
      program_(s.text("python")),
      class_(dotted_name(s, "class")),
      making_(fmt::format(R"({{"do": "make", "class": "{}", "arguments": {}}})", class_,
                          s.has("arguments") ? s.text("arguments") : "[]")),
      sources_{s.text("module").starts_with('/') ? s.text("module") : dotted_name(s, "module")},
      setup_(commands(s, "setup")),
      safe_(commands(s, "safe")),
      finish_(commands(s, "finish")),
      timeout_s_(s.number("timeout")),
      start_timeout_s_(s.number("start_timeout")) {
  for (const lambert::Settings& folder : s.items("path")) sources_.push_back(folder.text());
  if (s.has("identity")) identity_.emplace(s.group("identity"), Use::text);
  join(s);
}

Object::~Object() { shared_->members.erase(this); }

void Object::join(const lambert::Settings& s) {
  static std::map<std::string, std::weak_ptr<Shared>> all;
  const std::string instrument =
      fmt::format("{}({}) of {}", class_, s.has("arguments") ? s.text("arguments") : "", sources_[0]);
  host_.note(LAMBERT_FACT_REACHES, instrument);
  std::weak_ptr<Shared>& known =
      all[fmt::format("{}\n{}\n{}", instrument, program_, fmt::join(sources_, "\n"))];
  shared_ = known.expired() ? std::make_shared<Shared>() : known.lock();
  known = shared_;
  // The later setup would silently hold for both.
  for (const Object* other : shared_->members) {
    for (const Call& call : setup_) {
      if (std::ranges::count(other->setup_, call.attribute, &Call::attribute) == 0 ||
          std::ranges::count(other->setup_, call.json, &Call::json) > 0)
        continue;
      throw s.refuse("setup", fmt::format("it shares one {} with '{}', which sets up '{}' differently",
                                          class_, other->host_.name(), call.attribute));
    }
  }
  shared_->members.insert(this);
}

void Object::begin(const std::string& what, const std::string& request, double limit_s) {
  if (!shared_->interpreter) throw Failure(fmt::format("{}: Python is no longer running", what));
  shared_->what = what;
  shared_->request = request;
  shared_->began_s = real_time_s();
  shared_->limit_s = limit_s;
  shared_->interpreter->request(request);
}

std::string Object::finish() {
  Interpreter& interpreter = shared_->interpreter.value();
  Reply reply = interpreter.await(host_, shared_->began_s + shared_->limit_s, insist_until_s_);
  if (reply.kind == Reply::Kind::ok) return reply.text;
  if (reply.kind == Reply::Kind::silent) {
    reply.text = fmt::format("no end after {:.3g} s; if it needs longer, raise '{}'{}", shared_->limit_s,
                             shared_->made.empty() ? "start_timeout" : "timeout", interpreter.stack(host_));
  }
  if (reply.kind != Reply::Kind::error || shared_->made.empty()) shared_->discard();
  const std::string message = fmt::format("{}: {}", shared_->what, lambert::trim(reply.text));
  if (shortened(message) != message) host_.info(message);
  throw Failure(shortened(message));
}

// Goes on with a start that was cut short.
void Object::start() {
  if (shared_->interpreter && !shared_->interpreter->is_ours()) shared_->discard();
  if (!shared_->interpreter) {
    shared_->interpreter.emplace(program_, sources_);
    begin("making " + class_, making_, start_timeout_s_);
  }
  if (shared_->made.empty()) shared_->made = finish();
}

void Object::open(std::vector<Call> used) {
  insist_until_s_ = 0;
  shared_->open.insert(this);
  start();
  shared_->used = true;
  const std::string checksum = shared_->made.substr(0, shared_->made.find(' '));
  const std::string origin = shared_->made.substr(checksum.size() + 1);
  host_.info(fmt::format("made {} (SHA-256 {})", origin, checksum));
  host_.note("class", origin);
  if (checksum != "-") host_.note("module_sha256", checksum);
  for (const auto* calls : {&safe_, &finish_}) used.insert(used.end(), calls->begin(), calls->end());
  for (const Call& call : used) {
    begin(class_ + "." + call.attribute, fmt::format(R"({{"do": "verify", "call": {}}})", call.json),
          timeout_s_);
    finish();
  }
  host_.note("identity", identity_ ? std::string(lambert::trim(perform(*identity_))) : origin);
  perform(setup_);
}

void Object::tend() {
  if (!shared_->interpreter || shared_->interpreter->pending()) return;
  if (const auto how = shared_->interpreter->ending(host_)) {
    shared_->discard();
    throw Failure(shortened(fmt::format("between calls of {}: {}", class_, *how)));
  }
}

void Object::close() {
  struct Leaving {
    const Object* object;
    Shared& shared;
    ~Leaving() {
      shared.open.erase(object);
      if (shared.open.empty()) shared.discard();
    }
  } const leaving{this, *shared_};
  if (!shared_->interpreter || shared_->interpreter->pending()) return;
  insist_until_s_ = lambert::kInfinity;
  perform(finish_);
  if (shared_->open.size() == 1) shared_->interpreter->dismiss(host_);
}

std::string Object::perform(const Call& call, double extra_s, std::optional<double> target) {
  if (insist_until_s_ == 0) host_.sleep(0);  // nothing new is begun once the run must stop
  begin(class_ + "." + call.attribute,
        fmt::format(R"({{"do": "call", "call": {}, "target": [{}]}})", call.json,
                    target ? lambert::to_text(*target) : ""),
        timeout_s_ + 2 * call.time_s + extra_s);
  return finish();
}

void Object::perform(const std::vector<Call>& calls, double extra_s) {
  for (const Call& call : calls) perform(call, extra_s);
}

// Ends the call that a stop has left pending, or else the process.
void Object::regain() {
  constexpr double kGrace_s = 0.15;
  Interpreter& interpreter = shared_->interpreter.value();
  interpreter.interrupt();
  if (interpreter.await(host_, real_time_s() + kGrace_s, insist_until_s_).kind == Reply::Kind::silent)
    shared_->discard();
}

void Object::try_to_make_safe() {
  std::vector<std::string_view> calls;
  calls.reserve(safe_.size());
  for (const Call& call : safe_) calls.emplace_back(call.json);
  const std::string request = fmt::format(R"({{"do": "all", "calls": [{}]}})", fmt::join(calls, ", "));
  start();
  if (shared_->interpreter->pending() && shared_->request != request) {
    // Another device's safe state is never cut short.
    if (shared_->request.starts_with(R"({"do": "all")")) {
      finish();
    } else {
      regain();
      start();
    }
  }
  if (!shared_->interpreter->pending())
    begin(fmt::format("making {} safe", class_), request, timeout_s_ + 2 * time_s(safe_));
  finish();
}

void Object::make_safe() {
  if (safe_.empty()) return;
  // The host soon gives up on a silent link, but lets a slow one go on. A class at work cannot show which it
  // is.
  constexpr double kSlowStop_s = 5;
  insist_until_s_ = real_time_s() + kSlowStop_s;
  const bool used = shared_->used;
  try {
    return try_to_make_safe();
  } catch (const Failure& failure) {
    if (!used) throw;
    // The object may be what is broken, or hold a link that is.
    host_.info(fmt::format("trying again in a new process, after {}", failure.what()));
  }
  shared_->discard();
  try_to_make_safe();
}

}  // namespace python
