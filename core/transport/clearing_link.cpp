#include "transport/clearing_link.hpp"

#include <set>

#include "runtime/log.hpp"

namespace lambert::core {
namespace {

class ClearingLink final : public Link {
 public:
  explicit ClearingLink(std::unique_ptr<Link> link) : link_(std::move(link)) {}

  void select(const std::string& address) override { link_->select(address_ = address); }

  void write(std::string_view bytes, double timeout_s) override {
    try {
      if (!settled_.contains(address_)) clear(timeout_s);
    } catch (const Error& e) {
      if (e.status() == LAMBERT_CANCELLED) throw;
      log::info(std::string("the device clear failed, and the command goes out all the same: ") + e.what());
      settled_.insert(address_);
    }
    link_->write(bytes, timeout_s);
  }

  bool read(std::string& into, double timeout_s, std::size_t expected) override {
    settled_.erase(address_);
    const bool heard = link_->read(into, timeout_s, expected);
    if (heard) settled_.insert(address_);
    return heard;
  }

  bool clear(double timeout_s) override {
    const bool cleared = link_->clear(timeout_s);
    settled_.insert(address_);
    return cleared;
  }

  bool must_be_asked() const override { return true; }
  bool message_ended() const override { return link_->message_ended(); }

 private:
  std::unique_ptr<Link> link_;
  std::string address_;
  std::set<std::string> settled_;
};

}  // namespace

std::unique_ptr<Link> clearing(std::unique_ptr<Link> link) {
  return std::make_unique<ClearingLink>(std::move(link));
}

}  // namespace lambert::core
