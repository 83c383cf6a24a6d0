// A test kit for plugins: it stands in for the host, so a test needs neither Lambert nor hardware.
//
//   lambert::testing::Rig<MyMeter> rig;
//   rig.connection("connection").expect("READ?", "+1.5E-03");
//   lambert::testing::expect_near(rig.make().read().value, 0.0015, 1e-12);
#pragma once

#include <cstdio>
#include <deque>
#include <functional>
#include <map>
#include <optional>

#include "lambert.hpp"

namespace lambert::testing {

inline void expect(bool condition, const std::string& what) {
  if (!condition) throw std::runtime_error("expected " + what);
}
inline void expect_near(double found, double wanted, double tolerance) {
  expect(std::abs(found - wanted) <= tolerance, to_text(wanted) + ", but found " + to_text(found));
}

// For main(): runs a test, says how it went, and returns the exit status.
inline int run(const std::function<void()>& test) {
  try {
    test();
  } catch (const std::exception& e) {
    std::printf("FAILED: %s\n", e.what());
    return 1;
  }
  std::puts("passed");
  return 0;
}

// The conversation that a driver must have. Any other command throws. It holds whole messages: terminators,
// echoes, prompts and fences are the host's business.
class Conversation {
 public:
  // Without a reply: a command that is only sent, or a query that times out.
  Conversation& expect(std::string command, std::optional<std::string> reply = std::nullopt) {
    script_.push_back({std::move(command), std::move(reply)});
    return *this;
  }
  Conversation& expect_clear() { return expect(kClear); }
  // A message that comes unasked at this point, for the driver to `receive`.
  Conversation& says(std::string message) {
    script_.push_back({std::nullopt, std::move(message)});
    return *this;
  }
  bool finished() const { return script_.empty(); }

  lambert_handle handle() {
    using Self = Conversation;
    using std::size_t;
    static const lambert_connection functions{
        sizeof(lambert_connection),
        abi::thunk<Self>([](Self&, const char*, const char*) {}),
        abi::thunk<Self>([](Self& self, const char* bytes, size_t count) {
          self.hear({bytes, count});
        }),
        abi::thunk<Self>(
            [](Self& self, const char* bytes, size_t count, double, const char** reply, size_t* length) {
              *reply = self.answer({bytes, count}).data();
              *length = self.reply_->size();
            }),
        abi::thunk<Self>([](Self& self, const char* bytes, size_t count, char* reply, size_t length) {
          self.answer({bytes, count}).copy(reply, length);
        }),
        [](void*) {},
        abi::thunk<Self>([](Self&, const lambert_protocol* protocol) {
          if (protocol->release != nullptr) protocol->release(protocol->self);
        }),
        abi::thunk<Self>([](Self& self, const lambert_exchange* e, const char** reply, size_t* length) {
          self.exchange(*e);
          *reply = self.reply_ ? self.reply_->c_str() : nullptr;
          *length = self.reply_ ? self.reply_->size() : 0;
        }),
        abi::thunk<Self>([](Self& self, const char*, size_t) { self.hear(kClear); }),
        [](void*, const char*, size_t) { return std::int32_t{0}; }};
    return {this, &functions};
  }

 private:
  static constexpr const char* kClear = "(device clear)";
  struct Turn {
    std::optional<std::string> command, reply;
  };

  void keep_unasked() {
    for (; !script_.empty() && !script_.front().command; script_.pop_front())
      unasked_.push_back(script_.front().reply.value_or(""));
  }
  void hear(std::string_view command) {
    keep_unasked();
    const std::string wanted =
        script_.empty() ? "nothing more" : "'" + printable(script_.front().command.value_or("")) + "'";
    testing::expect(!script_.empty() && script_.front().command == command,
                    wanted + ", but the driver sent '" + printable(command) + "'");
    reply_ = script_.front().reply;
    script_.pop_front();
  }
  const std::string& answer(std::string_view command) {
    hear(command);
    if (!reply_) throw Error(LAMBERT_TIMEOUT, "no reply");
    return *reply_;
  }
  void exchange(const lambert_exchange& e) {
    const auto accepted = [&](const std::string& message) {
      return e.accepts == nullptr || e.accepts(e.self, message.data(), message.size()) != 0;
    };
    if (e.command == nullptr) {
      keep_unasked();
      for (reply_.reset(); !reply_ && !unasked_.empty(); unasked_.pop_front()) {
        if (accepted(unasked_.front())) reply_ = unasked_.front();
      }
    } else if ((e.flags & LAMBERT_NO_REPLY) != 0) {
      hear({e.command, e.command_count});
    } else if (const std::string& reply = answer({e.command, e.command_count}); !accepted(reply)) {
      throw Error(LAMBERT_TIMEOUT, "only '" + printable(reply) + "' in reply");
    }
  }

  std::deque<Turn> script_;
  std::deque<std::string> unasked_;
  std::optional<std::string> reply_;
};

// Makes one plugin of class T, on virtual time. Numbers are given in the units that T declares. Defaults
// apply if they are plain words, or numbers in the declared unit; set any other.
template <class T>
class Rig {
 public:
  Rig() { T::describe(description_); }
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;

  // `key` may lead into groups: "head.preset".
  void set(const std::string& key, double number) { given_[key].number = number; }
  void set(const std::string& key, const std::string& text) { given_[key].text = arena_.text(text); }
  Conversation& connection(const std::string& key) {
    given_[key].handle = conversations_[key].handle();
    return conversations_[key];
  }
  // Wires a device or channel setting to an object of your own, such as a class derived from AnalogInputs.
  template <class Fake>
  void wire(const std::string& key, Fake& fake, const char* role, const std::string& channel = "") {
    abi::RoleList roles(arena_);
    abi::add_device_roles<Fake>(roles, {}, arena_);
    abi::add_channel_roles<Fake>(roles);
    for (const lambert_role* candidate : abi::each(roles.finish())) {
      if (std::string_view(candidate->id) == role) given_[key].handle = {&fake, candidate->functions};
    }
    expect(given_[key].handle.functions != nullptr, std::string("a fake with the role ") + role);
    set(key, channel);
  }

  T& make() {
    if constexpr (std::constructible_from<T, Settings>) {
      return plugin_.emplace(Settings(&host_, group(description_, "")));
    } else {
      return plugin_.emplace();
    }
  }

  // For a stage: what each named stage made, with the source under "".
  Inputs inputs(const std::map<std::string, Data>& stages) {
    for (const auto& [name, data] : stages) shelf_[name] = abi::export_data(*arena_.keep(data), arena_);
    return Inputs(arena_.keep(lambert_inputs{sizeof(lambert_inputs), this, [](void* self, const char* name) {
                                               return of(self).shelf_[abi::text(name)];
                                             }}));
  }
  // For a stage or a reader: fills `made` and `warnings`.
  Output output() {
    return Output(arena_.keep(
        lambert_sink{sizeof(lambert_sink), this, abi::thunk<Rig>([](Rig& rig, const lambert_fact* fact) {
                       rig.made.facts.push_back(abi::import_fact(*fact));
                     }),
                     abi::thunk<Rig>([](Rig& rig, const lambert_table* table) {
                       rig.made.tables.push_back(abi::import_table(*table));
                     }),
                     abi::thunk<Rig>([](Rig&, const lambert_plot*) {}),
                     abi::thunk<Rig>([](Rig& rig, std::int32_t kind, const char* text) {
                       if (kind != LAMBERT_METHOD) rig.warnings.emplace_back(text);
                     }),
                     abi::thunk<Rig>([](Rig&, const char*, const char*, std::size_t) {})}));
  }

  double time_s = 0;
  Data made;  // also the facts that a device notes
  std::vector<std::string> warnings, requests;
  std::map<std::string, std::string> texts;  // what read_text gives for each path
  std::map<std::string, Table> tables;       // and read_table

 private:
  static Rig& of(void* self) { return *static_cast<Rig*>(self); }

  const lambert_value* group(const Parameter& parent, const std::string& prefix) {
    std::vector<const lambert_value*> items;
    for (const Parameter& p : parent.members) {
      const std::string key = prefix + p.name;
      lambert_value value{};
      if (given_.contains(key)) {
        value = given_.at(key);
      } else if (p.type == LAMBERT_GROUP && !p.has(LAMBERT_LIST | LAMBERT_MAP | LAMBERT_OPTIONAL)) {
        value = *group(p, key + ".");
      } else if (p.has(LAMBERT_OPTIONAL)) {
        continue;
      } else {
        const std::string_view number =
            std::string_view(p.fallback)
                .substr(0, p.unit.empty() ? std::string::npos : p.fallback.find(" " + p.unit));
        const bool numeric = p.type == LAMBERT_NUMBER || p.type == LAMBERT_INTEGER;
        expect(!p.fallback.empty() && !p.has(LAMBERT_LIST | LAMBERT_MAP) && p.type != LAMBERT_CONNECTION &&
                   (!numeric || to_number(number)),
               "the test to set '" + key + "'");
        value.number = to_number(number).value_or(
            p.fallback == "on" || p.fallback == "yes" || p.fallback == "true" ? 1 : 0);
        value.text = p.fallback.c_str();
      }
      value.size = sizeof value;
      value.name = p.name.c_str();
      items.push_back(arena_.keep(value));
    }
    return arena_.keep(lambert_value{.size = sizeof(lambert_value),
                                     .items = arena_.list(items, [](auto* item) { return item; })});
  }

  static const void* extension(void* /*self*/, const char* id) {
    // It converts nothing, so a test gives such a setting in the unit that is asked for.
    static const lambert_units units{sizeof(lambert_units),
                                     abi::thunk<Rig>([](Rig& /*rig*/, const char* quantity, const char* unit,
                                                        std::int32_t /*interval*/, double* value) {
                                       const std::vector<std::string_view> words = split_words(quantity);
                                       if (words.size() != 2 || words[1] != unit || !to_number(words[0]))
                                         throw bad_input(std::string("expected a number in ") + unit);
                                       *value = *to_number(words[0]);
                                     })};
    if (std::string_view(id) == LAMBERT_HOST_UNITS) return &units;
    static const lambert_files files{
        sizeof(lambert_files), abi::thunk<Rig>([](Rig& rig, const char* path, const char** text) {
          *text = rig.texts.at(path).c_str();
        }),
        abi::thunk<Rig>([](Rig& rig, const char* path, const lambert_table** table) {
          *table = abi::export_table(rig.tables.at(path), rig.arena_);
        }),
        abi::thunk<Rig>([](Rig& rig, const char* path, const lambert_table* table) {
          rig.tables[path] = abi::import_table(*table);
        })};
    return std::string_view(id) == LAMBERT_HOST_FILES ? &files : nullptr;
  }

  Description description_;
  abi::Arena arena_;
  std::map<std::string, lambert_value> given_;
  std::map<std::string, Conversation> conversations_;
  std::map<std::string, const lambert_data*> shelf_;
  lambert_host host_{
      sizeof(lambert_host),
      this,
      "under_test",
      extension,
      [](void* self) { return of(self).time_s; },
      abi::thunk<Rig>([](Rig& rig, double seconds) { rig.time_s += std::max(0.0, seconds); }),
      [](void* self, std::int32_t level, const char* text) {
        if (level >= LAMBERT_LOG_WARNING) of(self).warnings.emplace_back(text);
      },
      [](void* self, const lambert_fact* fact) { of(self).made.facts.push_back(abi::import_fact(*fact)); },
      abi::thunk<Rig>([](Rig& rig, const char* request) { rig.requests.emplace_back(request); })};
  std::optional<T> plugin_;
};

}  // namespace lambert::testing
