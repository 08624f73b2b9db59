// Eigen's matrices are read as Eigen reads them, or do not compile.
#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <unsupported/Eigen/CXX11/Tensor>

#include "table.hpp"

using Eigen::MatrixXd;
using svmo::Data;
using RowMajor = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using SparseColumns = Eigen::SparseMatrix<double>;

static_assert(has<Borrow, MatrixXd &> && has<Borrow, MatrixXd::RowsBlockXpr>);
static_assert(!has<Borrow, MatrixXd> && !has<Borrow, Eigen::Matrix3d> && !has<Borrow, Eigen::MatrixXi &>);
static_assert(!has<Borrow, decltype(MatrixXd() * 2)> && !has<Borrow, Eigen::Ref<const MatrixXd>>);
static_assert(!has<Dense, SparseColumns> && !has<Sparse, MatrixXd> && !has<PredictRow, Eigen::SparseVector<double>>);
static_assert(!has<Dense, Eigen::MatrixXcd> && !has<Sparse, Eigen::SparseMatrix<std::complex<double>>>);
static_assert(!has<DenseWithShape, Eigen::Tensor<double, 2>> &&
              has<DenseWithShape, Eigen::Tensor<double, 2, Eigen::RowMajor>>);
static_assert(!std::is_constructible_v<svmo::View<const double>, MatrixXd::RowXpr>);
static_assert(std::is_constructible_v<svmo::View<const double>, Eigen::VectorXd>);

namespace {

void dense_matrices(const MatrixXd &x) {
  const RowMajor by_row = x.cast<float>();
  CHECK(is_table(Data::dense(x)) && is_table(Data::borrow(x)));
  CHECK(is_table(Data::dense(by_row)) && is_table(Data::borrow(by_row)));

  MatrixXd larger = MatrixXd::Constant(ROWS + 3, COLUMNS + 2, 99);
  larger.block(2, 1, ROWS, COLUMNS) = x;
  const auto block = larger.block(2, 1, ROWS, COLUMNS);
  CHECK(is_table(Data::dense(block)) && is_table(Data::borrow(larger.block(2, 1, ROWS, COLUMNS))));
  CHECK(table_model().predict(Data::dense(block.row(4))) == table_model().predict(Data::dense(by_row.row(4))));
  CHECK(Data::dense(x.col(1)).rows() == ROWS && Data::dense(x.topRows(0)).rows() == 0);

  const MatrixXd turned = x.transpose();
  CHECK(is_table(Data::dense(turned.transpose())) && is_table(Data::dense((turned * 1).transpose())));
  CHECK(is_table(Data::dense(x.cast<int>())));

  const MatrixXd upside_down = x.colwise().reverse();
  const Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic> upwards(ROWS, -1);
  const Eigen::Map<const MatrixXd, 0, std::decay_t<decltype(upwards)>> map(&upside_down(ROWS - 1, 0), ROWS, COLUMNS,
                                                                           upwards);
  CHECK(is_table(Data::dense(map)) && fails("strides", [&] { Data::borrow(map); }));

  // With a stated shape, as the first releases required.
  CHECK(is_table(Data::dense(x, ROWS, COLUMNS)) && is_table(Data::dense(block, ROWS, COLUMNS)));
  CHECK(is_table(Data::dense(by_row, ROWS, COLUMNS)) && is_table(Data::dense(turned, ROWS, COLUMNS)));
  CHECK(is_table(Data::dense(x, ROWS, COLUMNS, 1, ROWS)));
  CHECK(fails("another shape", [&] { Data::dense(x, ROWS - 1, COLUMNS); }));
  CHECK(fails("side by side", [&] { Data::dense(block, ROWS, COLUMNS, 1, ROWS); }));
  CHECK(fails("side by side", [&] { svmo::View<const double>{block}; }));
}

void rows_and_labels(const MatrixXd &x) {
  const RowMajor by_row = x.cast<float>();
  const auto &model = table_model();
  std::vector<Eigen::Vector3d> points;
  for (int row = 0; row < ROWS; row++) {
    const double expected = table_prediction(row);
    CHECK(model.predict_row(x.row(row)) == expected && model.predict_row(by_row.row(row)) == expected);
    CHECK(model.predict_row(x.row(row) * 1) == expected && model.predict_row(x.block(row, 0, 1, COLUMNS)) == expected);
    points.push_back(x.row(row));
  }
  CHECK(fails("one row or one column", [&] { model.predict_row(x.topRows(2)); }));

  auto data = Data::dense(points);
  CHECK(is_table(data));
  data.set_labels(by_row.col(1));
  for (int row = 0; row < ROWS; row++) CHECK(data.labels()[row] == entry(row, 1));

  Eigen::VectorXd value(1);
  CHECK(model.predict_row(x.row(0), value) == value(0));
}

void sparse_matrices(const MatrixXd &x) {
  SparseColumns filling(ROWS, COLUMNS);
  Eigen::SparseMatrix<float, Eigen::RowMajor, short> taller(ROWS + 2, COLUMNS);
  filling.reserve(Eigen::VectorXi::Constant(COLUMNS, ROWS + 5));
  taller.insert(0, 1) = 99;
  for (int row = 0; row < ROWS; row++) {
    for (int column = 0; column < COLUMNS; column++) {
      if (x(row, column) != 0) filling.insert(row, column) = taller.insert(row + 2, column) = entry(row, column);
    }
  }
  CHECK(!filling.isCompressed() && is_table(Data::sparse(filling)));
  filling.makeCompressed();
  CHECK(is_table(Data::sparse(filling)) && is_table(Data::sparse(taller.bottomRows(ROWS))));
  NEAR(table_model().predict(Data::sparse(filling.row(5))).at(0), table_prediction(5), 1e-9);
}

}  // namespace

int main() {
  MatrixXd x(ROWS, COLUMNS);
  for (int at = 0; at < ROWS * COLUMNS; at++) x(at / COLUMNS, at % COLUMNS) = table()[at];
  dense_matrices(x);
  rows_and_labels(x);
  sparse_matrices(x);
}
