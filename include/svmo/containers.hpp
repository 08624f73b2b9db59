// What a container of another library is, told from its members alone.

#ifndef SVMO_CONTAINERS_HPP
#define SVMO_CONTAINERS_HPP

#include <cstddef>
#include <iterator>
#include <string_view>
#include <type_traits>
#include <utility>

#include "error.hpp"

SVMO_BEGIN_NAMESPACE

namespace detail {

// Whether `Expression<T>` compiles.
template <template <class> class Expression, class T, class = void>
inline constexpr bool has = false;
template <template <class> class Expression, class T>
inline constexpr bool has<Expression, T, std::void_t<Expression<T>>> = true;

template <class T>
using Plain = std::remove_cv_t<std::remove_reference_t<T>>;
template <class T>
const T &any();
template <bool condition>
using If = std::enable_if_t<condition, int>;

template <class Pointer>
using NumberAt = std::enable_if_t<std::is_pointer_v<Pointer> && std::is_arithmetic_v<std::remove_pointer_t<Pointer>>,
                                  std::remove_cv_t<std::remove_pointer_t<Pointer>>>;
// The numbers of a container that has data() and size(), however they lie.
template <class T>
using Stored = NumberAt<decltype(void(std::size(any<T>())), std::data(any<T>()))>;
template <class T>
using Iterated = Plain<decltype(*std::begin(any<T>()))>;
template <class T>
using IteratesNumbers = If<std::is_arithmetic_v<Iterated<T>>>;

template <class T>
inline constexpr bool is_text = std::is_convertible_v<const T &, std::string_view>;
template <class T>
using IteratesText = If<is_text<Iterated<T>>>;

// ---- Matrices whose strides can be read. ----

// Eigen gives these to its matrices, maps and blocks, and not to expressions that have yet to be computed.
template <class T>
using LikeEigen = decltype(Stored<T>(), any<T>().rows(), any<T>().cols(), any<T>().rowStride(), any<T>().colStride());

template <class T>
using DataHandle = decltype(any<T>().data_handle());
template <class T>
using Accessor = typename T::accessor_type;
template <class T>
using ReadsInPlace = If<std::is_empty_v<Accessor<T>> && std::is_lvalue_reference_v<typename Accessor<T>::reference> &&
                        T::is_always_strided()>;
template <class T>
using Extents = decltype(If<T::rank() == 1 || T::rank() == 2>(), any<T>().extent(0), any<T>().stride(0));
template <class T>
using LikeMdspan =
    decltype(Extents<T>(), If<has<ReadsInPlace, T> || !has<Accessor, T>>(), NumberAt<Plain<DataHandle<T>>>());
// Views from before the standard's call their pointer data().
template <class T>
using LikeEarlyMdspan = decltype(Extents<T>(), If<!has<Accessor, T>>(), NumberAt<decltype(any<T>().data())>());

template <class T>
inline constexpr bool is_strided = has<LikeEigen, T> || has<LikeMdspan, T> || has<LikeEarlyMdspan, T>;

// An expression, such as a product, that can compute itself into such a matrix.
template <class T>
using Evaluated = Plain<decltype(any<T>().eval())>;
template <class T>
using Expression = If<!is_strided<T> && is_strided<Evaluated<T>>>;

template <class Number>
struct Strided {
  const Number *first;
  std::size_t rows, columns;
  std::ptrdiff_t row_stride, column_stride;

  Number operator()(std::size_t row, std::size_t column) const {
    return first[static_cast<std::ptrdiff_t>(row) * row_stride + static_cast<std::ptrdiff_t>(column) * column_stride];
  }

  std::size_t size() const { return rows * columns; }
  bool is_row_major() const { return is_run(columns, column_stride, 1) && is_run(rows, row_stride, columns); }
  bool is_column_major() const { return is_run(rows, row_stride, 1) && is_run(columns, column_stride, rows); }
  // Whether the entries fill the memory from the first on, in either order.
  bool is_packed() const { return size() == 0 || is_row_major() || is_column_major(); }

 private:
  static bool is_run(std::size_t count, std::ptrdiff_t stride, std::size_t step) {
    return count <= 1 || stride == static_cast<std::ptrdiff_t>(step);
  }
};

// The stride along a single row or column means nothing, and may be anything, so it becomes 1.
template <class Number, class Size, class Stride>
Strided<Number> strided(const Number *first, Size rows, Size columns, Stride row_stride, Stride column_stride) {
  const bool is_empty = rows == 0 || columns == 0;
  return {first, static_cast<std::size_t>(rows), static_cast<std::size_t>(columns),
          is_empty || rows == 1 ? 1 : static_cast<std::ptrdiff_t>(row_stride),
          is_empty || columns == 1 ? 1 : static_cast<std::ptrdiff_t>(column_stride)};
}

// A view of one dimension is a column.
template <class Number, class Span>
Strided<Number> strided_span(const Number *first, const Span &span) {
  if constexpr (Span::rank() == 1) {
    return strided(first, span.extent(0), decltype(span.extent(0)){1}, span.stride(0), span.stride(0));
  } else {
    return strided(first, span.extent(0), span.extent(1), span.stride(0), span.stride(1));
  }
}

template <class Matrix>
auto strided(const Matrix &matrix) {
  if constexpr (has<LikeEigen, Matrix>) {
    return strided(matrix.data(), matrix.rows(), matrix.cols(), matrix.rowStride(), matrix.colStride());
  } else if constexpr (has<LikeMdspan, Matrix>) {
    return strided_span(matrix.data_handle(), matrix);
  } else {
    return strided_span(matrix.data(), matrix);
  }
}

// ---- Containers whose data() and size() may not tell the whole story. ----

template <class T>
using InnerStride = decltype(any<T>().innerStride());
template <class T>
using OneStride = decltype(any<T>().stride());
template <class T>
using StrideByAxis = If<std::is_integral_v<Plain<decltype(any<T>().stride(0))>>>;
template <class T>
using AllStrides = decltype(any<T>().strides());
template <class T>
using Spacing = decltype(any<T>().spacing());
template <class T>
using ColumnMajorTensor = If<(T::NumIndices > 1 && static_cast<int>(T::Layout) == 0)>;
template <class T>
using MaySkipItems = If<T::InnerStrideAtCompileTime != 1>;
template <class T>
using IteratesInPlace = If<std::is_lvalue_reference_v<decltype(*std::begin(any<T>()))> && has<IteratesNumbers, T>>;

template <class T>
inline constexpr bool has_unknown_strides =
    !is_strided<T> && (has<InnerStride, T> || has<OneStride, T> || has<StrideByAxis, T> || has<AllStrides, T> ||
                       has<Spacing, T> || has<ColumnMajorTensor, T>);

// Whether is_packed() can be sure.
template <class T>
inline constexpr bool has_known_order = !has_unknown_strides<T> || has<IteratesInPlace, T>;

// Whether the items lie side by side from data() on. Strides of an unknown kind show in the items' addresses.
template <class Range>
bool is_packed([[maybe_unused]] const Range &range) {
  if constexpr (is_strided<Range>) {
    return strided(range).is_packed();
  } else if constexpr (has_unknown_strides<Range> && has<IteratesInPlace, Range>) {
    auto *next = std::data(range);
    for (const auto &item : range) {
      if (&item != next++) return false;
    }
    return true;
  } else {
    return true;
  }
}

}  // namespace detail

SVMO_END_NAMESPACE

#endif
