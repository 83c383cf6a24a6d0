// What the host does for a plugin: time, the log, the operator, files and ports.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "abi/streams.h"
#include "connection.hpp"
#include "table.hpp"

namespace lambert {

// How a delimited file is laid out; abi/streams.h has the details.
struct Layout {
  char separator = ',', decimal_mark = '.';
  std::size_t first_line = 0;
  std::vector<std::string> names;  // empty without a header; a row of units is added as "name (unit)"
  std::string preamble;
};

class Host {
 public:
  explicit Host(const lambert_host* host) : host_(host) {}

  std::string name() const { return host_->name; }
  double now_s() const { return host_->now_s(host_->self); }
  // Throws when the run must stop. Let that exception pass.
  void sleep(double seconds) const { abi::call(host_->sleep, host_->self, seconds); }
  void ask(const std::string& request) const { abi::call(host_->ask, host_->self, request.c_str()); }

  void info(const std::string& message) const { host_->log(host_->self, LAMBERT_LOG_INFO, message.c_str()); }
  // These two reach the terminal as well as the log.
  void tell(const std::string& message) const {
    host_->log(host_->self, LAMBERT_LOG_NOTICE, message.c_str());
  }
  void warn(const std::string& message) const {
    host_->log(host_->self, LAMBERT_LOG_WARNING, message.c_str());
  }

  // Facts about this device, for run.json and the analysis.
  void note(const std::string& name, double value) const { note({.name = name, .value = value}); }
  void note(const std::string& name, const std::string& text) const { note({.name = name, .text = text}); }

  // "0.4 nA" in `unit`. As an interval, "0.1 K" is 0.1 degC.
  double convert(const std::string& quantity, const std::string& unit, bool interval = false) const {
    double value = 0;
    abi::call(service<lambert_units>(LAMBERT_HOST_UNITS).convert, host_->self, quantity.c_str(), unit.c_str(),
              interval ? 1 : 0, &value);
    return value;
  }

  std::string read_text(const std::string& path) const {
    const char* text = nullptr;
    abi::call(files().read_text, host_->self, path.c_str(), &text);
    return text;
  }
  Table read_table(const std::string& path) const {
    const lambert_table* table = nullptr;
    abi::call(files().read_table, host_->self, path.c_str(), &table);
    return abi::import_table(*table);
  }
  void write_table(const std::string& path, const Table& table) const {
    abi::Arena arena;
    abi::call(files().write_table, host_->self, path.c_str(), abi::export_table(table, arena));
  }

  Layout layout(const std::string& path) const {
    const lambert_layout* found = nullptr;
    abi::call(service<lambert_streams>(LAMBERT_HOST_STREAMS).layout, host_->self, path.c_str(), &found);
    const auto names = abi::each(found->names);
    return {found->separator,
            found->decimal_mark,
            found->first_line,
            {names.begin(), names.end()},
            found->preamble};
  }
  // Calls `take` with the wanted cells of each row, in constant memory.
  template <class Take>
  void scan(const std::string& path, const Layout& layout, const std::vector<std::uint32_t>& wanted,
            Take take) const {
    using Taker = std::pair<Take&, std::size_t>;
    Taker taker(take, wanted.size());
    const lambert_cell_sink sink{sizeof sink, &taker,
                                 abi::thunk<Taker>([](Taker& t, const lambert_cell* cells, std::size_t rows) {
                                   for (std::size_t row = 0; row < rows; ++row)
                                     t.first(std::span(cells + row * t.second, t.second));
                                 })};
    const lambert_layout plain{sizeof plain,     static_cast<std::uint32_t>(layout.first_line),
                               layout.separator, layout.decimal_mark,
                               nullptr,          ""};
    abi::call(service<lambert_streams>(LAMBERT_HOST_STREAMS).scan, host_->self, path.c_str(), &plain,
              wanted.data(), static_cast<std::uint32_t>(wanted.size()), &sink);
  }

 private:
  void note(const Fact& fact) const {
    const lambert_fact exported = abi::export_fact(fact);
    host_->note(host_->self, &exported);
  }
  template <class Functions>
  const Functions& service(const char* id) const {
    const void* found = host_->extension(host_->self, id);
    if (found == nullptr) throw std::logic_error(std::string("this host does not offer ") + id);
    return *static_cast<const Functions*>(found);
  }
  const lambert_files& files() const { return service<lambert_files>(LAMBERT_HOST_FILES); }

  const lambert_host* host_;
};

}  // namespace lambert
