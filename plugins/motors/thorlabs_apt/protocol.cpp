#include "protocol.hpp"

#include <fmt/format.h>

#include "messages.hpp"

namespace apt {
namespace {

// The reply to a request has the next id.
enum Id : unsigned {
  kAskInfo = 0x0005,
  kStopUpdates = 0x0012,
  kNoFlashProgramming = 0x0018,
  kEnable = 0x0210,
  kAskPosition = 0x0411,
  kSetMotion = 0x0413,
  kAskStatus = 0x0429,
  kSetHoming = 0x0440,
  kHome = 0x0443,
  kHomed = 0x0444,
  kMoveTo = 0x0453,
  kArrived = 0x0464,
  kStop = 0x0465,
  kStopped = 0x0466,
  kAcknowledge = 0x0492
};
constexpr std::size_t kInfoSize = 84;
constexpr unsigned kChannel = 1;
constexpr double kPurgeWait_s = 0.05, kAcknowledgeEvery_s = 1;

std::string bare(Id id, unsigned first = 0, unsigned second = 0) {
  return bytes_of(id, 2) + bytes_of(first, 1) + bytes_of(second, 1) + bytes_of(kController, 1) +
         bytes_of(kHost, 1);
}
std::string with_data(Id id, const std::string& data) {
  return bytes_of(id, 2) + bytes_of(std::ssize(data) + 2, 2) + bytes_of(kController | kHasData, 1) +
         bytes_of(kHost, 1) + bytes_of(kChannel, 2) + data;
}

bool is_end_of_move(std::string_view message) {
  return id_of(message) == kHomed || id_of(message) == kArrived || id_of(message) == kStopped;
}
bool is_unasked(std::string_view message) {
  const unsigned request = id_of(message) - 1;
  return request != kAskInfo && request != kAskPosition && request != kAskStatus;
}

}  // namespace

Protocol::Protocol(lambert::Connection connection, lambert::Host host)
    : connection_(connection), host_(host) {
  connection_.set_protocol({.frame = length_of_first,
                            .unasked = is_unasked,
                            .fence = bare(kAskInfo),
                            .is_fence_reply = [](std::string_view m) { return id_of(m) == kAskInfo + 1; }});
}

Identity Protocol::begin() {
  host_.sleep(kPurgeWait_s);
  connection_.clear();
  host_.sleep(kPurgeWait_s);
  connection_.send_bare(bare(kNoFlashProgramming));
  connection_.send_bare(bare(kStopUpdates));
  const std::string info = request(bare(kAskInfo), kInfoSize, "its model");
  const std::string model = info.substr(4, 8);
  return {std::string(lambert::trim(model.substr(0, model.find('\0')))), number_at(info, 0, 4)};
}

Status Protocol::status() {
  // Without this, a controller stops telling of its moves.
  if (host_.now_s() >= acknowledged_s_ + kAcknowledgeEvery_s) {
    acknowledged_s_ = host_.now_s();
    connection_.send_bare(bare(kAcknowledge));
  }
  return {number_at(request(bare(kAskStatus, kChannel), 6, "its status"), 2, 4)};
}

std::int32_t Protocol::position() {
  return static_cast<std::int32_t>(number_at(request(bare(kAskPosition, kChannel), 6, "its position"), 2, 4));
}

void Protocol::enable() const { connection_.send_bare(bare(kEnable, kChannel, 1)); }

void Protocol::set_motion(std::int32_t speed, std::int32_t acceleration) const {
  connection_.send_bare(
      with_data(kSetMotion, bytes_of(0, 4) + bytes_of(acceleration, 4) + bytes_of(speed, 4)));
}

void Protocol::set_homing(std::int32_t speed, std::int32_t offset) const {
  constexpr int kInReverse = 2, kReverseSwitch = 1;
  connection_.send_bare(with_data(kSetHoming, bytes_of(kInReverse, 2) + bytes_of(kReverseSwitch, 2) +
                                                  bytes_of(speed, 4) + bytes_of(offset, 4)));
}

void Protocol::home() { start(bare(kHome, kChannel)); }
void Protocol::move_to(std::int32_t counts) { start(with_data(kMoveTo, bytes_of(counts, 4))); }

void Protocol::stop() const {
  constexpr unsigned kAbruptly = 1;
  connection_.send_bare(bare(kStop, kChannel, kAbruptly));
}

void Protocol::start(const std::string& move) {
  move_has_ended();  // an earlier one
  ended_ = false;
  connection_.send_bare(move);
}

bool Protocol::move_has_ended() {
  while (connection_.receive(0, is_end_of_move)) ended_ = true;
  return ended_;
}

std::string Protocol::request(const std::string& message, std::size_t size, const char* what) const {
  constexpr int kAttempts = 3;
  const auto is_reply = [&](std::string_view m) {
    return id_of(m) == id_of(message) + 1 && m.size() == kHeader + size;
  };
  for (int attempt = 1;; ++attempt) {
    try {
      const std::string reply = connection_.ask(message, {.accepts = is_reply, .bare = true, .prove = true});
      if (!is_reply(reply)) throw lambert::fault(fmt::format("the recorded reply does not hold {}", what));
      return reply.substr(kHeader);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      if (attempt == kAttempts)
        throw lambert::fault(fmt::format("after {} tries to ask for {}, {}", kAttempts, what, e.what()));
    }
  }
}

}  // namespace apt
