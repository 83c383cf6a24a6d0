// Roles that work on data; abi/analysis.h states each one's contract.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "abi/analysis.h"
#include "settings.hpp"

namespace lambert {

class Inputs {
 public:
  explicit Inputs(const lambert_inputs* inputs) : inputs_(inputs) {}

  // The run or file under analysis.
  Data source() const { return abi::import_data(view()); }
  Data stage(const std::string& name) const { return abi::import_data(view(name.c_str())); }

  // Either of those without the copy, for long tables. Valid until `run` returns.
  const lambert_data& view(const char* stage = nullptr) const {
    const lambert_data* data = inputs_->data(inputs_->self, stage);
    if (data == nullptr) throw std::logic_error("there is no stage '" + abi::text(stage) + "'");
    return *data;
  }

 private:
  const lambert_inputs* inputs_;
};

class Output {
 public:
  explicit Output(const lambert_sink* sink) : sink_(sink) {}

  void fact(const Fact& value) const {
    const lambert_fact exported = abi::export_fact(value);
    abi::call(sink_->fact, sink_->self, &exported);
  }
  void table(const Table& value) const {
    abi::Arena arena;
    abi::call(sink_->table, sink_->self, abi::export_table(value, arena));
  }
  void plot(const Plot& value) const {
    abi::Arena arena;
    abi::call(sink_->plot, sink_->self, abi::export_plot(value, arena));
  }
  void file(const std::string& name, std::string_view bytes) const {
    abi::call(sink_->file, sink_->self, name.c_str(), bytes.data(), bytes.size());
  }
  void method(const std::string& text) const { message(LAMBERT_METHOD, text); }
  void warn(const std::string& text) const { message(LAMBERT_WARNING, text); }
  void reject(const std::string& text) const { message(LAMBERT_REJECTED, text); }

 private:
  void message(int kind, const std::string& text) const {
    abi::call(sink_->message, sink_->self, kind, text.c_str());
  }

  const lambert_sink* sink_;
};

class Stage {
 public:
  virtual ~Stage() = default;
  virtual void run(const Inputs& inputs, const Output& output) = 0;
};

// For a stage that can tell from the plan alone whether it will work.
class Rehearsal {
 public:
  virtual ~Rehearsal() = default;
  virtual void rehearse(const Inputs& inputs, const Output& output) = 0;
};

// A reader also needs `static int recognise(std::string_view start)`.
class Reader {
 public:
  virtual ~Reader() = default;
  virtual void read(const std::string& path, const Output& output) = 0;
};

class Refiner {
 public:
  virtual ~Refiner() = default;
  virtual std::size_t next(std::span<const double> positions, std::span<const double> signals) const = 0;
};

}  // namespace lambert
