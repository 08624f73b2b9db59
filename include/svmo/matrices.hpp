// From the matrices of other libraries to the handles of svmo.h. Each function gives null if it fails without throwing.

#ifndef SVMO_MATRICES_HPP
#define SVMO_MATRICES_HPP

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string>
#include <type_traits>
#include <vector>

#include "containers.hpp"
#include "handle.hpp"
#include "view.hpp"

SVMO_BEGIN_NAMESPACE

namespace detail {

template <class Number>
inline constexpr bool is_real = std::is_same_v<Number, double> || std::is_same_v<Number, float>;

constexpr svmo_type value_type(const double *) { return SVMO_F64; }
constexpr svmo_type value_type(const float *) { return SVMO_F32; }

template <class Index>
constexpr svmo_type index_type(const Index *) {
  static_assert(std::is_integral_v<Index> && (sizeof(Index) == 4 || sizeof(Index) == 8), "indices have 32 or 64 bits");
  return sizeof(Index) == 4 ? SVMO_I32 : SVMO_I64;
}

// ---- Dense. ----

// svmo_data_create_dense or svmo_data_borrow_dense.
using DenseMaker = decltype(svmo_data_create_dense) *;

template <class Values>
svmo_data *from_array(DenseMaker maker, const Values &values, std::size_t rows, std::size_t columns,
                      std::size_t row_stride, std::size_t column_stride) {
  if (!require(is_packed(values), "the values do not lie side by side; give the matrix alone, without a shape"))
    return nullptr;
  return make<svmo_data>(maker, rows, columns, value_type(std::data(values)), std::data(values),
                         static_cast<std::size_t>(std::size(values)), row_stride, column_stride);
}

template <class Number>
svmo_data *in_place(DenseMaker maker, const Strided<Number> &matrix) {
  if (!require(matrix.row_stride > 0 && matrix.column_stride > 0,
               "a matrix can be borrowed only if its strides are above 0"))
    return nullptr;
  const auto row_stride = static_cast<std::size_t>(matrix.row_stride);
  const auto column_stride = static_cast<std::size_t>(matrix.column_stride);
  const std::size_t span =
      matrix.size() ? (matrix.rows - 1) * row_stride + (matrix.columns - 1) * column_stride + 1 : 0;
  return from_array(maker, View<const Number>(matrix.first, span), matrix.rows, matrix.columns, row_stride,
                    column_stride);
}

template <class Number>
svmo_data *copy_strided(const Strided<Number> &matrix) {
  if constexpr (is_real<Number>) {
    if (matrix.row_stride > 0 && matrix.column_stride > 0) return in_place(svmo_data_create_dense, matrix);
  }
  std::vector<double> values;
  values.reserve(matrix.size());
  for (std::size_t row = 0; row < matrix.rows; row++) {
    for (std::size_t column = 0; column < matrix.columns; column++)
      values.push_back(static_cast<double>(matrix(row, column)));
  }
  return from_array(svmo_data_create_dense, values, matrix.rows, matrix.columns, matrix.columns, 1);
}

template <class T>
using IteratesRows = If<is_numbers<Iterated<T>>>;
template <class T>
using StoresFloats = If<std::is_same_v<Stored<T>, float>>;

template <class Rows>
svmo_data *copy_rows(const Rows &list) {
  // Floats stay floats, which halves the library's copy too.
  using Number = std::conditional_t<has<StoresFloats, Iterated<Rows>>, float, double>;
  std::vector<Number> values;
  std::size_t rows = 0, columns = 0;
  for (const auto &item : list) {
    const Numbers row(item);
    if (++rows == 1) columns = row.size();
    if (row.size() != columns) {
      fail(Error(SVMO_ERROR_ARGUMENT, "row " + std::to_string(rows) + " (counting from 1) has " +
                                          std::to_string(row.size()) + " features, and the first has " +
                                          std::to_string(columns)));
      return nullptr;
    }
    for (const double value : row) values.push_back(static_cast<Number>(value));
  }
  return from_array(svmo_data_create_dense, values, rows, columns, columns, 1);
}

template <class T>
inline constexpr bool is_dense_matrix = is_strided<T> || has<Expression, T> || has<IteratesRows, T>;

template <class Matrix>
svmo_data *copy_dense(const Matrix &matrix) {
  if constexpr (is_strided<Matrix>) {
    return copy_strided(strided(matrix));
  } else if constexpr (has<Expression, Matrix>) {
    return copy_strided(strided(matrix.eval()));
  } else {
    return copy_rows(matrix);
  }
}

// A matrix that has the stated shape is read by its own strides. Any other is only memory that holds row after row,
// as a vector does, or a column-major matrix with a sample in each column.
template <class Values>
svmo_data *copy_with_shape(const Values &values, std::size_t rows, std::size_t columns) {
  if constexpr (is_strided<Values>) {
    const auto matrix = strided(values);
    if (matrix.rows == rows && matrix.columns == columns) return copy_strided(matrix);
    if (!require(matrix.is_row_major() || matrix.rows == columns, "the matrix has another shape than the one stated"))
      return nullptr;
  }
  return from_array(svmo_data_create_dense, values, rows, columns, columns, 1);
}

template <class T>
using StridedReals = If<is_real<decltype(strided(any<T>())(0, 0))>>;
// Eigen's matrices own their entries, and its blocks and maps do not.
template <class T>
using EigenView = If<!std::is_base_of_v<typename T::PlainObject, T> && std::is_trivially_destructible_v<T>>;

// `Argument` is a reference unless the matrix is a temporary, which must then be a view of something else.
template <class Argument, class Matrix = Plain<Argument>>
constexpr bool can_be_borrowed() {
  if constexpr (is_strided<Matrix>) {
    return has<StridedReals, Matrix> &&
           (std::is_reference_v<Argument> || has<EigenView, Matrix> || has<LikeMdspan, Matrix>);
  } else {
    return false;
  }
}

// ---- Sparse. ----

template <class Values, class Indices>
svmo_data *from_lanes(const Values &values, std::size_t rows, std::size_t columns, svmo_layout layout,
                      const Indices &starts, const Indices &indices, std::size_t base) {
  const auto count = static_cast<std::size_t>(std::size(values));
  const bool fits = static_cast<std::size_t>(std::size(starts)) == (layout == SVMO_CSR ? rows : columns) + 1 &&
                    static_cast<std::size_t>(std::size(indices)) == count;
  if (!require(fits, "starts needs an item for each lane and one more, and indices one per value") ||
      !require(is_packed(values) && is_packed(starts) && is_packed(indices),
               "the items of each array must lie side by side")) {
    return nullptr;
  }
  return make<svmo_data>(svmo_data_create_sparse, rows, columns, value_type(std::data(values)), std::data(values),
                         count, layout, index_type(std::data(starts)), std::data(starts), std::data(indices), base);
}

// Whatever evaluates to compressed lanes. A matrix that has them evaluates to itself, without a copy.
template <class T>
using CompressedLanes = decltype(NumberAt<decltype(any<T>().valuePtr())>(), any<T>().outerIndexPtr(),
                                 any<T>().innerIndexPtr(), any<T>().innerNonZeroPtr(), T::IsRowMajor);
template <class T>
using LikeEigenSparse = CompressedLanes<Evaluated<T>>;

// A matrix that is being filled has gaps after its lanes, and a vector has one lane and no starts.
template <class Matrix>
svmo_data *copy_sparse(const Matrix &matrix) {
  using Number = std::conditional_t<std::is_same_v<NumberAt<decltype(matrix.valuePtr())>, float>, float, double>;
  const auto rows = static_cast<std::size_t>(matrix.rows());
  const auto columns = static_cast<std::size_t>(matrix.cols());
  const auto *firsts = matrix.outerIndexPtr();
  const auto *counts = matrix.innerNonZeroPtr();
  std::vector<std::int64_t> starts{0}, indices;
  std::vector<Number> values;
  indices.reserve(static_cast<std::size_t>(matrix.nonZeros()));
  values.reserve(indices.capacity());
  for (std::size_t lane = 0; lane < (Matrix::IsRowMajor ? rows : columns); lane++) {
    const std::int64_t first = firsts ? firsts[lane] : 0;
    const std::int64_t end = !firsts ? matrix.nonZeros() : counts ? first + counts[lane] : firsts[lane + 1];
    for (std::int64_t entry = first; entry < end; entry++) {
      indices.push_back(matrix.innerIndexPtr()[entry]);
      values.push_back(static_cast<Number>(matrix.valuePtr()[entry]));
    }
    starts.push_back(static_cast<std::int64_t>(values.size()));
  }
  return from_lanes(values, rows, columns, Matrix::IsRowMajor ? SVMO_CSR : SVMO_CSC, starts, indices, 0);
}

}  // namespace detail

SVMO_END_NAMESPACE

#endif
