// Helpers for building and walking the C interface's structs.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "error.hpp"

namespace lambert::abi {

// Keeps objects at fixed addresses for as long as C code may point at them.
class Arena {
 public:
  template <class T>
  T* keep(T object) {
    Owner owner(new T(std::move(object)), [](void* kept) { delete static_cast<T*>(kept); });
    return static_cast<T*>(objects_.emplace_back(std::move(owner)).get());
  }

  const char* text(const std::string& value) { return keep(value)->c_str(); }
  const char* text_or_null(const std::string& value) { return value.empty() ? nullptr : text(value); }

  // A NULL-terminated list of what `convert` makes of each item.
  template <class Items, class Convert>
  auto list(const Items& items, Convert convert) {
    using Pointer = decltype(convert(*items.begin()));
    Owner owner(new Pointer[items.size() + 1]{}, [](void* kept) { delete[] static_cast<Pointer*>(kept); });
    auto* const first = static_cast<Pointer*>(objects_.emplace_back(std::move(owner)).get());
    Pointer* next = first;
    for (const auto& item : items) *next++ = convert(item);
    return first;
  }

  const char* const* texts(const std::vector<std::string>& values) {
    return list(values, [this](const std::string& value) { return text(value); });
  }

 private:
  using Owner = std::unique_ptr<void, void (*)(void*)>;
  std::vector<Owner> objects_;
};

template <class T>
std::span<const T* const> each(const T* const* list) {
  std::size_t count = 0;
  while (list != nullptr && list[count] != nullptr) ++count;
  return {list, count};
}

inline std::string text(const char* value) { return value != nullptr ? value : ""; }

// A typed lambert_handle.
template <class Functions>
class Handle {
 public:
  explicit Handle(lambert_handle handle) : handle_(handle) {}

  template <class Function, class... Arguments>
  void operator()(Function Functions::*function, Arguments... arguments) const {
    call(functions().*function, handle_.self, arguments...);
  }
  const Functions& functions() const { return *static_cast<const Functions*>(handle_.functions); }
  void* self() const { return handle_.self; }

 private:
  lambert_handle handle_;
};

// The C function that runs `Body`, a lambda without captures, on the instance of T behind `self`.
template <class T, class Body, class Method = decltype(&Body::operator())>
struct Thunk;
template <class T, class Body, class... Arguments>
struct Thunk<T, Body, void (Body::*)(T&, Arguments...) const> {
  static lambert_status run(void* self, Arguments... arguments, lambert_error* error) noexcept {
    return guarded(error, [&] { Body{}(*static_cast<T*>(self), arguments...); });
  }
};
template <class T, class Body>
constexpr auto thunk(Body /*body*/) {
  return &Thunk<T, Body>::run;
}

}  // namespace lambert::abi
