// Lists of numbers: those that stay where they are, and those that come from any container.

#ifndef SVMO_VIEW_HPP
#define SVMO_VIEW_HPP

#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "containers.hpp"

SVMO_BEGIN_NAMESPACE

// Items that lie side by side in someone else's memory: a vector, an array, a span, or a pointer and a count.
template <class T>
class View {
 public:
  View(T *items, std::size_t count) : items_(items), count_(count) {}
  template <class Range, detail::If<std::is_convertible_v<decltype(std::data(std::declval<Range &>())), T *> &&
                                    detail::has_known_order<detail::Plain<Range>> &&
                                    !detail::has<detail::MaySkipItems, detail::Plain<Range>>> = 0>
  View(Range &&range) : View(std::data(range), static_cast<std::size_t>(std::size(range))) {
    if (!detail::require(detail::is_packed(range), "a View needs items that lie side by side")) count_ = 0;
  }
  // A braced list lasts only until the end of the call that it is passed to.
  View(const std::initializer_list<std::remove_const_t<T>> &list) : View(list.begin(), list.size()) {}

  T *data() const { return items_; }
  std::size_t size() const { return count_; }
  T *begin() const { return items_; }
  T *end() const { return items_ + count_; }

 private:
  T *items_;
  std::size_t count_;
};

namespace detail {

template <class T>
inline constexpr bool is_plain_array = has<Stored, T> && !has_unknown_strides<T>;

template <class T>
inline constexpr bool is_numbers =
    !is_text<T> && (is_strided<T> || has<Expression, T> || is_plain_array<T> || has<IteratesNumbers, T> ||
                    std::is_convertible_v<const T &, View<const double>>);

// An argument that is a list of numbers of any type. Doubles that lie side by side are read in place, and others are
// copied. Take it by const reference, and keep it no longer than the call.
class Numbers {
 public:
  Numbers(const double *items, std::size_t count) : items_(items), count_(count) {}
  Numbers(const std::initializer_list<double> &list) : Numbers(list.begin(), list.size()) {}

  // It delegates so that the destructor runs, and gives back the reserve, even if this throws.
  template <class Range, If<is_numbers<Range>> = 0>
  Numbers(const Range &range) : Numbers(nullptr, 0) {
    if constexpr (has<Expression, Range>) {
      copy_strided(strided(range.eval()));
    } else if constexpr (is_strided<Range>) {
      const auto matrix = strided(range);
      matrix.is_packed() ? read(matrix.first, matrix.size()) : copy_strided(matrix);
    } else if constexpr (is_plain_array<Range>) {
      read(std::data(range), static_cast<std::size_t>(std::size(range)));
    } else if constexpr (has<IteratesNumbers, Range>) {
      auto item = std::begin(range);
      copy(static_cast<std::size_t>(std::distance(item, std::end(range))),
           [&](std::size_t) -> Iterated<Range> { return *item++; });
    } else {
      const View<const double> view = range;
      read(view.data(), view.size());
    }
  }

  Numbers(const Numbers &) = delete;
  Numbers &operator=(const Numbers &) = delete;
  ~Numbers() {
    if (has_reserve_) copy_.swap(reserve());
  }

  // Null, which the library refuses, if the numbers could not be read.
  const double *data() const { return items_; }
  std::size_t size() const { return count_; }
  const double *begin() const { return items_; }
  const double *end() const { return items_ ? items_ + count_ : items_; }

  // After this, one copy at a time of up to `count` numbers allocates nothing on this thread.
  static void prepare(std::size_t count) { reserve().reserve(count); }

 private:
  static std::vector<double> &reserve() {
    static thread_local std::vector<double> room;
    return room;
  }

  void read(const double *items, std::size_t count) {
    items_ = items;
    count_ = count;
  }

  template <class Number>
  void read(const Number *items, std::size_t count) {
    copy(count, [&](std::size_t at) { return items[at]; });
  }

  template <class Number>
  void copy_strided(const Strided<Number> &matrix) {
    count_ = matrix.size();
    if (matrix.rows == 1) {
      copy(count_, [&](std::size_t at) { return matrix(0, at); });
    } else if (require(matrix.columns <= 1 || count_ == 0,
                       "a list of numbers must be one row or one column of a matrix")) {
      copy(count_, [&](std::size_t at) { return matrix(at, 0); });
    }
  }

  template <class Item>
  void copy(std::size_t count, Item item) {
    count_ = count;
    has_reserve_ = count <= reserve().capacity();
    if (has_reserve_) copy_.swap(reserve());
    copy_.resize(count);
    for (std::size_t at = 0; at < count; at++) {
      const auto number = item(at);
      if (!is_exact(number, at)) return;
      copy_[at] = static_cast<double>(number);
    }
    items_ = copy_.data();
  }

  // Rounding could make two classes or groups into one.
  template <class Number>
  static bool is_exact([[maybe_unused]] Number number, [[maybe_unused]] std::size_t at) {
    if constexpr (std::is_integral_v<Number> &&
                  std::numeric_limits<Number>::digits > std::numeric_limits<double>::digits) {
      const double rounded = static_cast<double>(number);
      if (rounded >= static_cast<double>((std::numeric_limits<Number>::max)()) ||
          static_cast<Number>(rounded) != number) {
        fail(Error(SVMO_ERROR_ARGUMENT, "item " + std::to_string(at + 1) + " (counting from 1) is " +
                                            std::to_string(number) + ", which a double cannot hold"));
        return false;
      }
    }
    return true;
  }

  const double *items_ = nullptr;
  std::size_t count_ = 0;
  std::vector<double> copy_;
  bool has_reserve_ = false;
};

}  // namespace detail

SVMO_END_NAMESPACE

#endif
