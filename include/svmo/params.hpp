// Params: a method, its parameters and its callbacks.

#ifndef SVMO_PARAMS_HPP
#define SVMO_PARAMS_HPP

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <iostream>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "handle.hpp"
#include "view.hpp"

SVMO_BEGIN_NAMESPACE

// A parameter's value: a number or flag, a list of numbers, or text.
class Value {
 public:
  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Value(Number number) : numbers_{static_cast<double>(number)} {}
  Value(std::initializer_list<double> numbers) : numbers_(numbers) {}
  Value(std::vector<double> numbers) : numbers_(std::move(numbers)) {}
  template <class Range, detail::If<detail::is_numbers<Range>> = 0>
  Value(const Range &range) {
    const detail::Numbers numbers(range);
    numbers_.assign(numbers.begin(), numbers.end());
  }
  Value(std::string text) : text_(std::move(text)) {}
  Value(const char *text) : text_(text) {}

 private:
  friend class Params;
  std::vector<double> numbers_;
  std::optional<std::string> text_;
};

using Values = std::vector<std::pair<std::string, Value>>;

// A method and its parameters, by name. A copy has values and callbacks of its own.
class Params : public detail::Handle<svmo_params, svmo_params_free> {
 public:
  // Is told the share of the work that is done and the seconds so far, and returns false to cancel.
  using Progress = std::function<bool(double fraction, double seconds)>;
  // Is given each line that the parameter "verbose" asks for, without a line end.
  using Log = std::function<void(const std::string &line)>;

  // Takes over a handle from the C interface, and sends its log to std::clog.
  explicit Params(svmo_params *handle) : Handle(handle) {
    if (handle) on_log([](const std::string &line) { std::clog << line + '\n'; });
  }
  Params() : Params(detail::make<svmo_params>(svmo_params_create, nullptr)) {}
  explicit Params(const std::string &method, const Values &values = {})
      : Params(detail::make<svmo_params>(svmo_params_create, method.c_str())) {
    set(values);
  }

  Params(const Params &other) : Handle(other ? detail::make<svmo_params>(svmo_params_create, nullptr) : nullptr) {
    if (!other) return;
    for (const auto &name : other.names()) set(name, other.value(name));
    on_progress(other.progress_ ? *other.progress_ : nullptr);
    on_log(other.log_ ? *other.log_ : nullptr);
  }
  Params(Params &&) = default;
  Params &operator=(const Params &other) { return *this = Params(other); }
  Params &operator=(Params &&) = default;

  Params &set(const Values &values) {
    for (const auto &[name, value] : values) set(name, value);
    return *this;
  }

  Params &set(const std::string &name, const Value &value) {
    const auto &numbers = value.numbers_;
    check_change(value.text_           ? svmo_params_set_text(handle(), name.c_str(), value.text_->c_str())
                 : numbers.size() == 1 ? svmo_params_set_number(handle(), name.c_str(), numbers[0])
                                       : svmo_params_set_array(handle(), name.c_str(), numbers.data(), numbers.size()));
    return *this;
  }

  // If the callback throws, the work is cancelled and the exception comes out of the call that started it.
  Params &on_progress(Progress progress) {
    progress_ = progress ? std::make_unique<Progress>(std::move(progress)) : nullptr;
    check_change(svmo_params_set_progress(handle(), progress_ ? relay_progress : nullptr, progress_.get()));
    return *this;
  }

  // Sends the log to `log` instead of std::clog; with nullptr, nowhere. An exception is treated as in on_progress.
  Params &on_log(Log log) {
    log_ = log ? std::make_unique<Log>(std::move(log)) : nullptr;
    check_change(svmo_params_set_log(handle(), log_ ? relay_log : nullptr, log_.get()));
    return *this;
  }

  std::vector<std::string> names() const { return detail::names(svmo_params_names, handle()); }

  // Any value, as it would be typed.
  std::string text(const std::string &name) const {
    const char *text = "";
    detail::check(svmo_params_get(handle(), name.c_str(), &text, nullptr, nullptr));
    return text;
  }

  std::vector<double> numbers(const std::string &name) const {
    return detail::list<double>(svmo_params_get, handle(), name.c_str(), nullptr);
  }

  double number(const std::string &name) const {
    const auto list = numbers(name);
    if (list.size() == 1) return list[0];
    detail::fail(Error(SVMO_ERROR_PARAMETER, name + " is '" + text(name) + "', not one number", "bad-value"));
    return detail::not_a_number;
  }

 private:
  Value value(const std::string &name) const {
    const double *numbers = nullptr;
    std::size_t count = 0;
    detail::check(svmo_params_get(handle(), name.c_str(), nullptr, &numbers, &count));
    return numbers ? Value(std::vector<double>(numbers, numbers + count)) : Value(text(name));
  }

  static int relay_progress(void *progress, double fraction, double seconds) noexcept {
    return detail::relay([&] { return (*static_cast<Progress *>(progress))(fraction, seconds); });
  }

  static int relay_log(void *log, const char *line) noexcept {
    // A cancelled fit still ends its log, which must not replace the exception that cancelled it.
    if (detail::callback_has_thrown()) return 1;
    return detail::relay([&] {
      (*static_cast<Log *>(log))(line);
      return true;
    });
  }

  // On the heap, so that the library's pointers to them survive a move.
  std::unique_ptr<Progress> progress_;
  std::unique_ptr<Log> log_;
};

SVMO_END_NAMESPACE

#endif
