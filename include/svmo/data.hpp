// Data: rows of features, with optional labels and weights.

#ifndef SVMO_DATA_HPP
#define SVMO_DATA_HPP

#include <algorithm>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "containers.hpp"
#include "handle.hpp"
#include "matrices.hpp"
#include "view.hpp"

SVMO_BEGIN_NAMESPACE

// It can be moved, and not copied.
class Data : public detail::Handle<svmo_data, svmo_data_free> {
 public:
  using Handle::Handle;

  // From a matrix with a row for each sample: any of Eigen's dense ones, a view like std::mdspan, or a list of rows.
  template <class Matrix, detail::If<detail::is_dense_matrix<Matrix>> = 0>
  static Data dense(const Matrix &matrix) {
    return Data(detail::copy_dense(matrix));
  }

  // From a range of double or float that holds row after row.
  template <class Values, detail::If<detail::has_known_order<Values>> = 0>
  static Data dense(const Values &values, std::size_t rows, std::size_t columns) {
    return Data(detail::copy_with_shape(values, rows, columns));
  }

  // Entry (i, j) is values[i * row_stride + j * column_stride], so a column-major matrix has strides 1 and `rows`.
  template <class Values>
  static Data dense(const Values &values, std::size_t rows, std::size_t columns, std::size_t row_stride,
                    std::size_t column_stride) {
    return Data(detail::from_array(svmo_data_create_dense, values, rows, columns, row_stride, column_stride));
  }

  // These two are as dense(), without the copy: the values must stay in place and unchanged while the result lives.
  template <class Matrix, detail::If<detail::can_be_borrowed<Matrix>()> = 0>
  static Data borrow(Matrix &&matrix) {
    return Data(detail::in_place(svmo_data_borrow_dense, detail::strided(matrix)));
  }

  template <class Values>
  static Data borrow(Values &values, std::size_t rows, std::size_t columns, std::size_t row_stride,
                     std::size_t column_stride) {
    return Data(detail::from_array(svmo_data_borrow_dense, values, rows, columns, row_stride, column_stride));
  }

  // From any of Eigen's sparse matrices, with a row for each sample.
  template <class Matrix, detail::If<detail::has<detail::LikeEigenSparse, Matrix>> = 0>
  static Data sparse(const Matrix &matrix) {
    return Data(detail::copy_sparse(matrix.eval()));
  }

  template <class Values, class Indices>
  static Data sparse(const Values &values, std::size_t rows, std::size_t columns, svmo_layout layout,
                     const Indices &starts, const Indices &indices, std::size_t base = 0) {
    return Data(detail::from_lanes(values, rows, columns, layout, starts, indices, base));
  }

  // A kernel of your own, for strings, graphs and the like; see svmo_data_create_kernel(). It writes its block row by
  // row. If it throws, the exception comes out of the call that was using it.
  using Kernel = std::function<void(View<const std::size_t> rows, View<const std::size_t> columns, double *values)>;

  static Data from_kernel(std::size_t rows, std::size_t columns, Kernel kernel) {
    auto kept = std::make_unique<Kernel>(std::move(kernel));
    Data data(detail::make<svmo_data>(svmo_data_create_kernel, rows, columns, relay_kernel, kept.get()));
    data.kernel_ = std::move(kept);
    return data;
  }

  // The rule is "group-by", "fold-by" or "time-ordered"; see svmo_data_set_folds().
  void set_folds(const std::string &rule, const detail::Numbers &values) {
    check_change(svmo_data_set_folds(handle(), rule.c_str(), values.data(), values.size()));
  }

  void set_weights(const detail::Numbers &weights) {
    check_change(svmo_data_set_weights(handle(), weights.data(), weights.size()));
  }

  void set_labels(const detail::Numbers &labels) {
    check_change(svmo_data_set_labels(handle(), labels.data(), labels.size()));
    has_text_labels_ = false;
  }

  // Labels that are text become positions in class_names(): first the `known` names, then the others in sorted order.
  // For data that a model will be scored on, `known` is its class_names().
  template <class Texts, detail::If<detail::has<detail::IteratesText, Texts>> = 0>
  void set_labels(const Texts &labels, std::vector<std::string> known = {}) {
    std::map<std::string, std::size_t, std::less<>> positions;
    for (const auto &label : labels) positions.try_emplace(std::string(label));
    for (const auto &name : known) positions.erase(name);
    for (const auto &unknown : positions) known.push_back(unknown.first);
    for (std::size_t position = 0; position < known.size(); position++) positions[known[position]] = position;

    std::vector<std::size_t> numbers;
    for (const auto &label : labels) numbers.push_back(positions.find(std::string_view(label))->second);
    set_labels(numbers);
    set_class_names(known);
    has_text_labels_ = true;
  }

  template <class Text, detail::If<detail::is_text<Text>> = 0>
  void set_labels(std::initializer_list<Text> labels, std::vector<std::string> known = {}) {
    set_labels(std::vector<Text>(labels), std::move(known));
  }

  // The label i stands for names[i].
  void set_class_names(const std::vector<std::string> &names) {
    std::vector<const char *> pointers;
    for (const auto &name : names) pointers.push_back(name.c_str());
    check_change(svmo_data_set_class_names(handle(), pointers.data(), pointers.size()));
  }

  std::vector<std::string> class_names() const { return detail::names(svmo_data_class_names, handle()); }
  std::vector<std::string> notes() const { return detail::names(svmo_data_notes, handle()); }

  // Empty if there are none.
  std::vector<double> labels() const {
    const double *labels = nullptr;
    detail::check(svmo_data_info(handle(), nullptr, nullptr, &labels));
    return std::vector<double>(labels, labels + (labels ? rows() : 0));
  }

  std::size_t rows() const {
    std::size_t rows = 0;
    detail::check(svmo_data_info(handle(), &rows, nullptr, nullptr));
    return rows;
  }

  std::size_t features() const {
    std::size_t features = 0;
    detail::check(svmo_data_info(handle(), nullptr, &features, nullptr));
    return features;
  }

 private:
  friend class Model;

  // Text is numbered by what else is in the list, so a model may have given the same number to another name.
  bool numbers_classes_as(const std::vector<std::string> &model_names) const {
    if (!has_text_labels_) return true;
    const auto names = class_names();
    const auto [own, other] = std::mismatch(names.begin(), names.end(), model_names.begin(), model_names.end());
    return !model_names.empty() && (own == names.end() || other == model_names.end());
  }

  static int relay_kernel(void *kernel, const std::size_t *rows, std::size_t row_count, const std::size_t *columns,
                          std::size_t column_count, double *values) noexcept {
    return detail::relay([&] {
      (*static_cast<Kernel *>(kernel))({rows, row_count}, {columns, column_count}, values);
      return true;
    });
  }

  // On the heap, so that the library's pointer to it survives a move.
  std::unique_ptr<Kernel> kernel_;
  bool has_text_labels_ = false;
};

SVMO_END_NAMESPACE

#endif
