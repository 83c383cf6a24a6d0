// GPIB through a Prologix adapter, or one that speaks like it, such as an AR488.
#include <fmt/format.h>

#include "runtime/clock.hpp"
#include "runtime/log.hpp"
#include "runtime/stop.hpp"
#include "transport/visa_links.hpp"

namespace lambert::core {
namespace {

class PrologixLink final : public Link {
 public:
  PrologixLink(std::unique_ptr<Link> adapter, double slice_s)
      : adapter_(std::move(adapter)), slice_s_(std::min(slice_s, kLongestRead_s)) {
    // Opening the port restarts an Arduino, which is deaf for two seconds.
    for (const double end_s = wall_s() + std::max(3.0, slice_s_ + 1); version_.empty() && wall_s() < end_s;)
      version_ = ask_version(0.3);
    wait_for_quiet(0.03);
    log::info(version_.empty() ? "the GPIB adapter does not answer ++ver"
                               : "GPIB adapter: " + printable(version_));
    // A Prologix would wear its memory out by saving each address. To an AR488 this command means "save".
    if (contains(lower(version_), "prologix") && !contains(version_, "AR488")) order("++savecfg 0");
    order(fmt::format("++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n++read_tmo_ms {}",
                      milliseconds(slice_s_)));
  }

  void select(const std::string& address) override { wanted_ = address; }

  void write(std::string_view bytes, double timeout_s) override {
    constexpr char kEscape = 27;
    std::string line;
    for (const char c : bytes) {
      if (c == '\r' || c == '\n' || c == kEscape || c == '+') line += kEscape;
      line += c;
    }
    end_read();
    order(line, timeout_s);
  }

  bool read(std::string& into, double timeout_s, std::size_t expected) override {
    const double end_s = wall_s() + timeout_s;
    if (wanted_ != read_from_) end_read();
    do {
      if (wall_s() > reading_until_s_) {
        if (unproved_) prove_step();
        order("++read eoi");
        reading_until_s_ = wall_s() + slice_s_ + kLatency_s;
        listening_ = true;
        read_from_ = wanted_;
        owed_ = expected;
      }
      const std::size_t before = into.size();
      if (adapter_->read(into, std::min(end_s, reading_until_s_) - wall_s(), 0)) {
        // The adapter does not show EOI. Its own time limit starts anew with each byte.
        owed_ -= std::min(owed_, into.size() - before);
        listening_ = expected > 0 ? owed_ > 0 : !into.ends_with('\n') && !into.ends_with('\r');
        reading_until_s_ = wall_s() + slice_s_ + kLatency_s;
        return true;
      }
    } while (wall_s() < end_s);
    return false;
  }

  bool clear(double timeout_s) override {
    end_read();
    order("++clr", timeout_s);
    return true;
  }

  bool must_be_asked() const override { return true; }

 private:
  static constexpr double kLongestRead_s = 3, kLatency_s = 0.1;

  void order(const std::string& line, double timeout_s = 1) {
    const bool other = std::exchange(addressed_, wanted_) != wanted_;
    adapter_->write(fmt::format("{}{}\n", other ? "++addr " + wanted_ + "\n" : "", line), timeout_s);
  }

  // What comes before the answer is dropped.
  std::string ask_version(double timeout_s) {
    adapter_->write("\n++ver\n", 1);  // the first line end finishes whatever another program left
    std::string heard;
    for (const double end_s = wall_s() + timeout_s;
         wall_s() < end_s && adapter_->read(heard, end_s - wall_s(), 0); checkpoint()) {
      for (std::size_t end = 0; (end = heard.find('\n')) != std::string::npos; heard.erase(0, end + 1)) {
        const std::string_view line = trim(std::string_view(heard).substr(0, end));
        const bool is_version = version_.empty() ? contains(lower(line), "gpib") || contains(line, "AR488") ||
                                                       contains(line, "Prologix")
                                                 : line.ends_with(version_);
        if (is_version) return version_.empty() ? std::string(line) : version_;
      }
    }
    return "";
  }

  void wait_for_quiet(double quiet_s) {
    std::string dropped;
    for (const double end_s = wall_s() + quiet_s + kLongestRead_s; adapter_->read(dropped, quiet_s, 0);
         dropped.clear()) {
      checkpoint();
      if (wall_s() > end_s)
        throw fault("the GPIB adapter keeps sending unasked; check its port and baud rate");
    }
  }

  // A read that did not end in a reply may still bring one. A stop does not wait for that; the next read
  // does.
  void end_read() {
    const bool unfinished = std::exchange(listening_, false);
    // One instrument's second line must never pass for another's first.
    const bool other = !version_.empty() && !read_from_.empty() && read_from_ != wanted_;
    unproved_ = unproved_ || unfinished || other;
    reading_until_s_ = 0;
    std::string dropped;
    if (!unproved_) unproved_ = adapter_->read(dropped, 0, 0) && !trim(dropped).empty();
  }

  // The adapter works in order, so once it has given its version, no earlier reply can follow.
  void prove_step() {
    if (version_.empty()) {
      wait_for_quiet(slice_s_ + kLatency_s);
    } else if (ask_version(slice_s_ + 2).empty()) {
      throw fault("the GPIB adapter has stopped answering; check its cable");
    }
    unproved_ = false;
  }

  std::unique_ptr<Link> adapter_;
  double slice_s_, reading_until_s_ = 0;
  std::string version_, wanted_, addressed_, read_from_;
  std::size_t owed_ = 0;
  bool listening_ = false, unproved_ = false;
};

}  // namespace

std::unique_ptr<Link> open_prologix(std::unique_ptr<Link> adapter, double slice_s) {
  return std::make_unique<PrologixLink>(std::move(adapter), slice_s);
}

}  // namespace lambert::core
