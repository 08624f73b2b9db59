// Owning the handles of svmo.h, and calling its functions.

#ifndef SVMO_HANDLE_HPP
#define SVMO_HANDLE_HPP

#include <cstddef>
#include <filesystem>
#include <limits>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "error.hpp"

SVMO_BEGIN_NAMESPACE

namespace detail {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

template <class T, void (*release)(T *)>
struct Release {
  void operator()(T *handle) const { release(handle); }
};

// With a shared_ptr as `Pointer`, copies share the handle.
template <class T, void (*release)(T *), class Pointer = std::unique_ptr<T, Release<T, release>>>
class Handle {
 public:
  Handle() = default;
  // Takes over a handle from the C interface.
  explicit Handle(T *handle) : handle_(handle, Release<T, release>()) {}
  // The handle, for the C interface. It is null if this is empty, as it is after a move.
  T *handle() { return handle_.get(); }
  const T *handle() const { return handle_.get(); }
  explicit operator bool() const noexcept { return handle_ != nullptr; }

 protected:
  // Without exceptions a refused change empties the object, so that nothing is trained on half of what was meant.
  void check_change(svmo_status status) {
    if (!check(status)) handle_.reset();
  }

 private:
  Pointer handle_;
};

// Calls a C function whose last argument receives a new handle.
template <class T, class Function, class... Arguments>
T *make(Function function, Arguments... arguments) {
  T *handle = nullptr;
  check(function(arguments..., &handle));
  return handle;
}

// As `make`, for a function that may run callbacks.
template <class Owner, class T, class Function, class... Arguments>
Owner make_with_callbacks(Function function, Arguments... arguments) {
  T *handle = nullptr;
  const svmo_status status = function(arguments..., &handle);
  Owner owner(handle);
  rethrow_from_callback();
  check(status);
  return owner;
}

// Calls a C function whose last arguments receive a list that it lends, and copies that.
template <class Copy, class Lent = Copy, class Function, class... Arguments>
std::vector<Copy> list(Function function, Arguments... arguments) {
  const Lent *items = nullptr;
  std::size_t count = 0;
  check(function(arguments..., &items, &count));
  return std::vector<Copy>(items, items + count);
}

template <class Function, class... Arguments>
std::vector<std::string> names(Function function, Arguments... arguments) {
  return list<std::string, const char *>(function, arguments...);
}

// A path as the library takes it. On Windows, string() may be in a code page that lacks some of its letters.
template <class Path>
std::string utf8(const Path &path) {
  if constexpr (std::is_same_v<typename Path::value_type, char>) {
    return path.native();
  } else {
    const auto text = path.u8string();
    return std::string(text.begin(), text.end());
  }
}

}  // namespace detail

SVMO_END_NAMESPACE

#endif
