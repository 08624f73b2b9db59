// One small problem as plain arrays, and the answers that the C functions give for it.
#ifndef TABLE_HPP
#define TABLE_HPP

#include <svmo.hpp>

#include "../check.h"

constexpr int ROWS = 12, COLUMNS = 3;

// Whole numbers, which every type holds exactly. No two rows or columns are alike, and some entries are zero.
inline int entry(int row, int column) { return (row * row + 5 * column * row + column) % 7 * (row + column + 1); }

inline std::vector<double> table() {
  std::vector<double> values;
  for (int at = 0; at < ROWS * COLUMNS; at++) values.push_back(entry(at / COLUMNS, at % COLUMNS));
  return values;
}

inline std::vector<double> table_labels() { return {0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2}; }

inline svmo::Data table_data() {
  svmo_data *data = nullptr;
  OK(svmo_data_create_dense(ROWS, COLUMNS, SVMO_F64, table().data(), ROWS * COLUMNS, COLUMNS, 1, &data));
  OK(svmo_data_set_labels(data, table_labels().data(), ROWS));
  return svmo::Data(data);
}

// A regression, whose prediction moves with every feature.
inline const svmo::Model &table_model() {
  static const auto model = svmo::fit(table_data(), svmo::Params("epsilon-svr", {{"gamma", 0.001}, {"threads", 1}}));
  return model;
}

inline bool is_table(const svmo::Data &data) {
  const auto expected = table_model().predict(table_data(), 1), found = table_model().predict(data, 1);
  const auto is_near = [](double a, double b) { return fabs(a - b) < 1e-9; };
  return data.features() == COLUMNS &&
         std::equal(found.begin(), found.end(), expected.begin(), expected.end(), is_near);
}

inline double table_prediction(int row) {
  double prediction = 0;
  OK(svmo_predict_row(table_model().handle(), &table()[row * COLUMNS], COLUMNS, &prediction, nullptr, 0));
  return prediction;
}

// Expressions that must not compile for some arguments.
template <class T>
using Dense = decltype(svmo::Data::dense(std::declval<T>()));
template <class T>
using DenseWithShape = decltype(svmo::Data::dense(std::declval<T>(), 1, 1));
template <class T>
using Borrow = decltype(svmo::Data::borrow(std::declval<T>()));
template <class T>
using Sparse = decltype(svmo::Data::sparse(std::declval<T>()));
template <class T>
using Labels = decltype(std::declval<svmo::Data>().set_labels(std::declval<T>()));
template <class T>
using PredictRow = decltype(svmo::Model().predict_row(std::declval<T>()));
using svmo::detail::has;

#if SVMO_HAS_EXCEPTIONS
template <class Call>
bool fails(const std::string &words, Call call) {
  try {
    call();
  } catch (const svmo::Error &error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}
#endif

#endif
