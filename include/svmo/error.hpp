// How a call fails: by an exception, or without them by an empty result and an error that waits to be taken.

#ifndef SVMO_ERROR_HPP
#define SVMO_ERROR_HPP

#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "../svmo.h"

// The two ways have different names to the linker, so that one program can hold both.
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define SVMO_HAS_EXCEPTIONS 1
#define SVMO_BEGIN_NAMESPACE namespace svmo {
#define SVMO_END_NAMESPACE }
#else
#define SVMO_HAS_EXCEPTIONS 0
#define SVMO_BEGIN_NAMESPACE \
  namespace svmo {           \
  inline namespace without_exceptions {
#define SVMO_END_NAMESPACE \
  }                        \
  }
#endif

SVMO_BEGIN_NAMESPACE

// Why a call failed, with the library's message.
class Error : public std::runtime_error {
 public:
  Error(svmo_status status, const std::string &message, const char *code = "bad-argument")
      : std::runtime_error(message), status_(status), code_(code) {}
  svmo_status status() const noexcept { return status_; }
  // A name for the cause, such as "no-labels", that no release changes.
  const char *code() const noexcept { return code_.what(); }

 private:
  svmo_status status_;
  // Unlike a string, this is copied without throwing.
  std::runtime_error code_;
};

namespace detail {

#if SVMO_HAS_EXCEPTIONS

inline void fail(const Error &error) { throw error; }

// An exception must not unwind through the library, so it waits here while the work is cancelled.
inline thread_local std::exception_ptr thrown_by_callback;

inline bool callback_has_thrown() { return thrown_by_callback != nullptr; }

inline void rethrow_from_callback() {
  if (auto thrown = std::exchange(thrown_by_callback, nullptr)) std::rethrow_exception(thrown);
}

// Runs a callback that returns whether to go on, and gives the library its answer.
template <class Callback>
int relay(Callback callback) noexcept {
  try {
    return !callback();
  } catch (...) {
    thrown_by_callback = std::current_exception();
    return 1;
  }
}

#else

inline thread_local std::optional<Error> waiting_error;

// The first error is kept, because those that follow are often its effects.
inline void fail(const Error &error) {
  if (!waiting_error) waiting_error = error;
}

inline bool callback_has_thrown() { return false; }

inline void rethrow_from_callback() {}

template <class Callback>
int relay(Callback callback) noexcept {
  return !callback();
}

#endif

// These two return false only if there are no exceptions. What calls them must then still return something harmless.
inline bool check(svmo_status status) {
  if (status != SVMO_OK) fail(Error(status, svmo_last_error(), svmo_last_error_code()));
  return status == SVMO_OK;
}

inline bool require(bool condition, const char *message) {
  if (!condition) fail(Error(SVMO_ERROR_ARGUMENT, message));
  return condition;
}

}  // namespace detail

#if !SVMO_HAS_EXCEPTIONS
// This thread's first failure since it last asked, if there was one.
inline std::optional<Error> take_error() { return std::exchange(detail::waiting_error, std::nullopt); }
#endif

SVMO_END_NAMESPACE

#endif
