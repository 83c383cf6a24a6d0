// Any resource, through the VISA library that is installed. Lambert is not linked with one.
#include <dlfcn.h>
#include <fmt/format.h>

#include <array>

#include "transport/isolated_link.hpp"
#include "transport/visa_links.hpp"

namespace lambert::core {
namespace {

void* load_visa(const std::string& chosen) {
  constexpr std::array kUsual{"libvisa.so", "libvisa.so.0", "libivivisa.so.0", "librsvisa.so",
                              "libiovisa.so"};
  if (!chosen.empty()) {
    if (void* library = dlopen(chosen.c_str(), RTLD_NOW)) return library;
    throw fault(fmt::format("cannot load the VISA library: {}", dlerror()));
  }
  for (const char* name : kUsual) {
    if (void* library = dlopen(name, RTLD_NOW)) return library;
  }
  throw fault(fmt::format(
      "it needs a VISA library, and none of {} can be loaded. Install one, or name it with 'library'. "
      "Without one, GPIB needs an 'adapter', and a network instrument ::INSTR or ::SOCKET",
      fmt::join(kUsual, ", ")));
}

class VisaSession final : public BlockingSession {
 public:
  VisaSession(const std::string& resource, const std::string& library) : library_(load_visa(library)) {
    constexpr std::uint32_t kOpenTimeout_ms = 5000, kUseTerminator = 0x3FFF0038;
    checked("viOpenDefaultRM", &manager_);
    checked("viOpen", manager_, resource.c_str(), std::uint32_t{0}, kOpenTimeout_ms, &session_);
    call("viSetAttribute", session_, kUseTerminator, std::uintptr_t{0});
  }
  ~VisaSession() override {  // NOLINT(bugprone-exception-escape): `call` throws only if the symbol is missing
    if (dlsym(library_, "viClose") == nullptr) return;
    call("viClose", session_);
    call("viClose", manager_);
  }

  void write(std::string_view bytes, double timeout_s) override {
    set_timeout(timeout_s);
    std::uint32_t count = 0;
    checked("viWrite", session_, bytes.data(), static_cast<std::uint32_t>(bytes.size()), &count);
    if (count != bytes.size()) throw Error(LAMBERT_TIMEOUT, "it took only a part of a command");
  }

  Piece read(double timeout_s) override {
    constexpr Status kMoreToRead = 0x3FFF0006;
    set_timeout(timeout_s);
    std::string bytes(kMostBytes, '\0');
    std::uint32_t count = 0;
    const Status status = call("viRead", session_, bytes.data(), std::uint32_t{kMostBytes}, &count);
    if (status != kTimedOut) require("viRead", status);
    return {bytes.substr(0, count), status != kMoreToRead && status != kTimedOut};
  }

  void clear(double timeout_s) override {
    set_timeout(timeout_s);
    checked("viClear", session_);
  }

 private:
  using Status = std::int32_t;
  static constexpr auto kTimedOut = static_cast<Status>(0xBFFF0015);

  // The arguments must have the very types of VISA's declarations.
  template <class... Arguments>
  Status call(const char* name, Arguments... arguments) const {
    void* function = dlsym(library_, name);
    if (function == nullptr) throw fault(fmt::format("the library is not one of VISA: it has no {}", name));
    return reinterpret_cast<Status (*)(Arguments...)>(function)(arguments...);
  }

  template <class... Arguments>
  void checked(const char* name, Arguments... arguments) const {
    require(name, call(name, arguments...));
  }

  void require(const char* name, Status status) const {
    constexpr auto kNotFound = static_cast<Status>(0xBFFF0011);
    if (status >= 0) return;
    std::array<char, 1024> words{};  // VISA writes up to 256
    if (dlsym(library_, "viStatusDesc") != nullptr) call("viStatusDesc", manager_, status, words.data());
    const char* known = status == kNotFound
                            ? "the VISA library finds no such instrument"
                            : (status == kTimedOut ? "it timed out" : "the VISA library failed");
    throw Error(status == kTimedOut ? LAMBERT_TIMEOUT : LAMBERT_FAULT,
                fmt::format("{} ({} gave 0x{:08X}){}{}", known, name, static_cast<std::uint32_t>(status),
                            words[0] != '\0' ? ": " : "", words.data()));
  }

  void set_timeout(double timeout_s) const {
    constexpr std::uint32_t kTimeout = 0x3FFF001A;
    checked("viSetAttribute", session_, kTimeout, std::uintptr_t{milliseconds(timeout_s)});
  }

  void* library_;
  std::uint32_t manager_ = 0, session_ = 0;
};

}  // namespace

std::unique_ptr<Link> open_in_visa_library(const std::string& resource, const std::string& library) {
  return open_isolated(resource, [=] { return std::make_unique<VisaSession>(resource, library); });
}

}  // namespace lambert::core
