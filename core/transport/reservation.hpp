#pragma once

#include "transport/port.hpp"
#include "transport/wire.hpp"

namespace lambert::core {

// Holds a wire's lock while it is open, and never opens its link.
class Reservation final : public Port {
 public:
  explicit Reservation(std::shared_ptr<Wire> wire) : wire_(std::move(wire)) {}

  void open(const PortOptions& options) override {
    if (!joined_) wire_->join(options.take_over);
    joined_ = true;
  }
  void close() override {
    if (std::exchange(joined_, false)) wire_->leave();
  }
  const void* wire() const override { return wire_.get(); }
  std::optional<std::string> exchange(const Exchange& /*exchange*/) override {
    throw std::logic_error("a reservation carries nothing");
  }

 private:
  std::shared_ptr<Wire> wire_;
  bool joined_ = false;
};

}  // namespace lambert::core
