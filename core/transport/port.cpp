#include "transport/port.hpp"

namespace lambert::core {
namespace {

// `Owner` is a pointer, which may keep its object alive.
template <class Owner>
MessageTest import_test(lambert_message_test test, Owner self) {
  if (test == nullptr) return {};
  return [test, self](std::string_view message) {
    return test(std::to_address(self), message.data(), message.size()) != 0;
  };
}

Protocol import_protocol(const lambert_protocol& from) {
  const std::shared_ptr<void> self(
      from.self, from.release != nullptr ? from.release : +[](void*) {});
  Protocol protocol{.unasked = import_test(from.unasked, self),
                    .is_fence_reply = import_test(from.is_fence_reply, self),
                    .quiet_s = from.quiet_s};
  if (from.fence != nullptr && from.is_fence_reply != nullptr)
    protocol.fence.assign(from.fence, from.fence_count);
  if (from.frame != nullptr) {
    protocol.frame = [frame = from.frame, self](std::string_view bytes) {
      return frame(self.get(), bytes.data(), bytes.size());
    };
  }
  return protocol;
}

Exchange import_exchange(const lambert_exchange& from) {
  Exchange exchange{.flags = from.flags,
                    .extra_s = from.extra_s,
                    .reply_end = from.reply_end != nullptr ? from.reply_end : "",
                    .accepts = import_test(from.accepts, from.self)};
  if (from.command != nullptr) exchange.command.emplace(from.command, from.command_count);
  return exchange;
}

}  // namespace

void Port::lend(const Exchange& request, const char** reply, std::size_t* count) {
  reply_ = exchange(request);
  *reply = reply_ ? reply_->c_str() : nullptr;
  *count = reply_ ? reply_->size() : 0;
}

lambert_handle Port::handle() {
  using std::size_t;
  using std::string_view;
  static const lambert_connection functions{
      sizeof(lambert_connection),
      abi::thunk<Port>(
          [](Port& port, const char* command, const char* reply) { port.set_fence(command, reply); }),
      abi::thunk<Port>([](Port& port, const char* bytes, size_t count) {
        port.exchange({.command = string_view(bytes, count), .flags = LAMBERT_NO_REPLY});
      }),
      abi::thunk<Port>([](Port& port, const char* bytes, size_t count, double extra_s, const char** reply,
                          size_t* length) {
        port.lend({.command = string_view(bytes, count), .extra_s = extra_s}, reply, length);
      }),
      abi::thunk<Port>([](Port& port, const char* bytes, size_t count, char* reply, size_t length) {
        port.exchange({.command = string_view(bytes, count), .exactly = length})
            .value_or("")
            .copy(reply, length);
      }),
      [](void* self) { static_cast<Port*>(self)->distrust(); },
      abi::thunk<Port>([](Port& port, const lambert_protocol* protocol) {
        port.set_protocol(import_protocol(*protocol));
      }),
      abi::thunk<Port>([](Port& port, const lambert_exchange* request, const char** reply, size_t* length) {
        port.lend(import_exchange(*request), reply, length);
      }),
      abi::thunk<Port>([](Port& port, const char* bytes, size_t count) {
        port.clear({bytes, count});
      }),
      [](void* self, const char* bytes, size_t count) -> std::int32_t {
        return static_cast<Port*>(self)->replay_lacks({bytes, count}) ? 1 : 0;
      }};
  return {this, &functions};
}

}  // namespace lambert::core
