// The standard library's containers, and views like std::mdspan, are read rightly or do not compile.
#include <array>
#include <complex>
#include <deque>
#include <list>
#include <span>
#include <valarray>

#include "table.hpp"

using svmo::Data;

namespace {

struct PlainAccessor {
  using reference = const double &;
};

struct ScalingAccessor {
  using reference = double;
};

// The members of std::mdspan that say where its entries are.
template <std::size_t dimensions, class Accessor = PlainAccessor, bool has_strides = true>
struct Span {
  using accessor_type = Accessor;
  const double *first;
  std::array<int, dimensions> extents, strides;

  static constexpr std::size_t rank() { return dimensions; }
  static constexpr bool is_always_strided() { return has_strides; }
  const double *const &data_handle() const { return first; }
  int extent(std::size_t axis) const { return extents[axis]; }
  int stride(std::size_t axis) const { return strides[axis]; }
};

// It has strides, in a form that svmo does not know.
struct Foreign {
  const double *data() const;
  std::size_t size() const;
  const int *strides() const;
};

// The same, with iterators that show where its items are.
struct Backwards {
  std::vector<double> items;

  const double *data() const { return items.data(); }
  std::size_t size() const { return items.size(); }
  std::array<int, 1> strides() const { return {-1}; }
  auto begin() const { return items.rbegin(); }
  auto end() const { return items.rend(); }
};

static_assert(has<Dense, Span<2>> && has<Borrow, Span<2>> && has<PredictRow, Span<1>>);
static_assert(!has<Dense, Span<3>> && !has<Dense, Span<2, ScalingAccessor>> &&
              !has<Dense, Span<2, PlainAccessor, false>>);
static_assert(!has<Dense, Foreign> && !has<DenseWithShape, Foreign> && !has<PredictRow, Foreign> &&
              !has<Labels, Foreign>);
static_assert(!has<Dense, std::vector<double>> && !has<Dense, std::vector<std::string>> &&
              !has<Dense, std::vector<double *>>);
static_assert(!has<Borrow, std::vector<std::vector<double>> &> && !has<PredictRow, std::vector<std::string>>);
static_assert(!has<Labels, std::string> && !has<Labels, std::vector<std::complex<double>>>);

template <class Rows>
Rows nested() {
  Rows rows;
  for (int row = 0; row < ROWS; row++) {
    auto &added = rows.emplace_back();
    for (int column = 0; column < COLUMNS; column++) added.push_back(entry(row, column));
  }
  return rows;
}

void lists_of_rows() {
  CHECK(is_table(Data::dense(nested<std::vector<std::vector<double>>>())));
  CHECK(is_table(Data::dense(nested<std::deque<std::vector<float>>>())));
  CHECK(is_table(Data::dense(nested<std::vector<std::list<int>>>())));
  double grid[ROWS][COLUMNS];
  memcpy(grid, table().data(), sizeof grid);
  CHECK(is_table(Data::dense(grid)));

  auto ragged = nested<std::vector<std::vector<double>>>();
  ragged[4].pop_back();
  CHECK(fails("row 5 (counting from 1) has 2 features, and the first has 3", [&] { Data::dense(ragged); }));
}

void strided_views() {
  constexpr int ROW_STRIDE = 2, COLUMN_STRIDE = 2 * ROWS + 1;
  std::vector<double> memory(COLUMNS * COLUMN_STRIDE, 99);
  for (int at = 0; at < ROWS * COLUMNS; at++)
    memory[at / COLUMNS * ROW_STRIDE + at % COLUMNS * COLUMN_STRIDE] = table()[at];
  const Span<2> span{memory.data(), {ROWS, COLUMNS}, {ROW_STRIDE, COLUMN_STRIDE}};
  CHECK(is_table(Data::dense(span)) && is_table(Data::borrow(span)));
  CHECK(table_model().predict_row(Span<1>{&memory[ROW_STRIDE * 5], {COLUMNS}, {COLUMN_STRIDE}}) == table_prediction(5));

  const auto values = table();
  const Backwards backwards{{values.rbegin(), values.rend()}};
  CHECK(fails("side by side", [&] { Data::dense(backwards, ROWS, COLUMNS); }));
  CHECK(table_model().predict_row(Backwards{{values[2], values[1], values[0]}}) == table_prediction(0));
}

void single_rows() {
  const auto values = table();
  const std::span<const double> row(&values[3 * COLUMNS], COLUMNS);
  const std::vector<float> floats(row.begin(), row.end());
  const auto &model = table_model();
  CHECK(model.predict_row(row) == table_prediction(3) && model.predict_row(floats) == table_prediction(3));
  CHECK(model.predict_row({row.data(), row.size()}) == table_prediction(3));
  CHECK(model.predict_row(std::valarray<double>(row.data(), row.size())) == table_prediction(3));
  NEAR(model.predict_sparse_row({0, 1, 2}, floats), table_prediction(3), 1e-9);
}

void labels_that_are_numbers() {
  auto data = Data::dense(std::vector<double>{1, 2}, 2, 1);
  const auto become = [&](const auto &labels, const std::vector<double> &expected) {
    data.set_labels(labels);
    return data.labels() == expected;
  };
  CHECK(become(std::vector<int>{-1, 7}, {-1, 7}) && become(std::vector<bool>{true, false}, {1, 0}));
  CHECK(become(std::array<unsigned char, 2>{200, 3}, {200, 3}) && become(std::list<long double>{0.5, 2}, {0.5, 2}));
  CHECK(become(std::vector<std::int64_t>{INT64_MIN, 1LL << 60}, {-0x1p63, 0x1p60}));
  CHECK(fails("item 2 (counting from 1) is 9007199254740993", [&] {
    data.set_labels(std::vector<std::int64_t>{0, (1LL << 53) + 1});
  }));
  CHECK(fails("cannot hold", [&] { data.set_labels(std::vector<std::uint64_t>{0, UINT64_MAX}); }));
  data.set_labels({0, 0});
  CHECK(data.labels() == std::vector<double>(2, 0));
}

void labels_that_are_text() {
  auto data = Data::dense(std::vector<double>{0, 5, 10, 0}, 4, 1);
  data.set_labels(std::vector<std::string>{"rye", "barley", "oat", "rye"});
  CHECK((data.class_names() == std::vector<std::string>{"barley", "oat", "rye"}));
  const auto model = svmo::fit(data, svmo::Params("c-svc", {{"gamma", 1}, {"cost", 10}}));
  CHECK(model.class_names().at(model.predict_row({10})) == "oat" && model.evaluate(data).at("accuracy") == 1);

  // By themselves, these would be numbered 0 and 1.
  auto test = Data::dense(std::vector<double>{10, 0}, 2, 1);
  test.set_labels({"oat", "rye"});
  CHECK(fails("class_names()", [&] { model.evaluate(test); }));
  test.set_labels({"oat", "rye"}, model.class_names());
  CHECK(model.evaluate(test).at("accuracy") == 1);
  test.set_labels(std::array<std::string_view, 2>{"oat", "maize"}, model.class_names());
  CHECK(model.evaluate(test).at("accuracy") == 0.5 && test.class_names().back() == "maize");
}

}  // namespace

int main() {
  lists_of_rows();
  strided_views();
  single_rows();
  labels_that_are_numbers();
  labels_that_are_text();
}
