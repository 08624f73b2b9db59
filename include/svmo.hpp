// svmo for C++17: owning types and exceptions over svmo.h, which documents what each call means.
// Licence: MIT OR Apache-2.0.

#ifndef SVMO_HPP
#define SVMO_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <iostream>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "svmo.h"

namespace svmo {

// What every failed call throws, with the library's message.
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

// Items that lie side by side in someone else's memory: a vector, an array, a span, or a pointer and a count.
template <class T>
class View {
 public:
  View(T *items, std::size_t count) : items_(items), count_(count) {}
  template <class Range,
            class = std::enable_if_t<std::is_convertible_v<decltype(std::data(std::declval<Range &>())), T *>>>
  View(Range &&range) : View(std::data(range), std::size(range)) {}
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

// A table of results, row by row.
struct Matrix {
  std::size_t rows = 0, columns = 0;
  std::vector<double> values;

  double operator()(std::size_t row, std::size_t column) const { return values[row * columns + column]; }
};

namespace detail {

inline void check(svmo_status status) {
  if (status != SVMO_OK) throw Error(status, svmo_last_error(), svmo_last_error_code());
}

template <class T, void (*release)(T *)>
class Handle {
 public:
  // Takes over a handle from the C interface.
  explicit Handle(T *handle) : handle_(handle) {}
  // The handle, for the C interface. It is null after a move.
  T *handle() { return handle_.get(); }
  const T *handle() const { return handle_.get(); }

 private:
  struct Release {
    void operator()(T *handle) const { release(handle); }
  };
  std::unique_ptr<T, Release> handle_;
};

// Calls a C function whose last argument receives a new handle.
template <class T, class Function, class... Arguments>
T *make(Function function, Arguments... arguments) {
  T *handle = nullptr;
  check(function(arguments..., &handle));
  return handle;
}

// Calls a C function whose last arguments receive a list of names.
template <class Function, class... Arguments>
std::vector<std::string> names(Function function, Arguments... arguments) {
  const char *const *list = nullptr;
  std::size_t count = 0;
  check(function(arguments..., &list, &count));
  return std::vector<std::string>(list, list + count);
}

constexpr svmo_type value_type(const double *) { return SVMO_F64; }
constexpr svmo_type value_type(const float *) { return SVMO_F32; }

template <class Index>
constexpr svmo_type index_type(const Index *) {
  static_assert(std::is_integral_v<Index> && (sizeof(Index) == 4 || sizeof(Index) == 8), "indices have 32 or 64 bits");
  return sizeof(Index) == 4 ? SVMO_I32 : SVMO_I64;
}

// An exception must not unwind through the library, so it waits here while the work is cancelled.
inline thread_local std::exception_ptr thrown_by_callback;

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

}  // namespace detail

// Rows of features, with optional labels and weights. The makers take any contiguous range of double or float.
class Data : public detail::Handle<svmo_data, svmo_data_free> {
 public:
  using Handle::Handle;

  // From a row-major matrix.
  template <class Values>
  static Data dense(const Values &values, std::size_t rows, std::size_t columns) {
    return dense(values, rows, columns, columns, 1);
  }

  // Entry (i, j) is values[i * row_stride + j * column_stride], so a column-major matrix has strides 1 and `rows`.
  template <class Values>
  static Data dense(const Values &values, std::size_t rows, std::size_t columns, std::size_t row_stride,
                    std::size_t column_stride) {
    return Data(detail::make<svmo_data>(svmo_data_create_dense, rows, columns, detail::value_type(std::data(values)),
                                        std::data(values), std::size(values), row_stride, column_stride));
  }

  // As dense(), without the copy: `values` must stay in place and unchanged while the result lives.
  template <class Values>
  static Data borrow(Values &values, std::size_t rows, std::size_t columns, std::size_t row_stride,
                     std::size_t column_stride) {
    return Data(detail::make<svmo_data>(svmo_data_borrow_dense, rows, columns, detail::value_type(std::data(values)),
                                        std::data(values), std::size(values), row_stride, column_stride));
  }

  template <class Values, class Indices>
  static Data sparse(const Values &values, std::size_t rows, std::size_t columns, svmo_layout layout,
                     const Indices &starts, const Indices &indices, std::size_t base = 0) {
    if (std::size(starts) != (layout == SVMO_CSR ? rows : columns) + 1 || std::size(indices) != std::size(values)) {
      throw Error(SVMO_ERROR_ARGUMENT, "starts needs an item for each lane and one more, and indices one per value");
    }
    return Data(detail::make<svmo_data>(
        svmo_data_create_sparse, rows, columns, detail::value_type(std::data(values)), std::data(values),
        std::size(values), layout, detail::index_type(std::data(starts)), std::data(starts), std::data(indices), base));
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
  void set_folds(const std::string &rule, View<const double> values) {
    detail::check(svmo_data_set_folds(handle(), rule.c_str(), values.data(), values.size()));
  }

  void set_labels(View<const double> labels) {
    detail::check(svmo_data_set_labels(handle(), labels.data(), labels.size()));
  }

  void set_weights(View<const double> weights) {
    detail::check(svmo_data_set_weights(handle(), weights.data(), weights.size()));
  }

  // The label i stands for names[i].
  void set_class_names(const std::vector<std::string> &names) {
    std::vector<const char *> pointers;
    for (const auto &name : names) pointers.push_back(name.c_str());
    detail::check(svmo_data_set_class_names(handle(), pointers.data(), pointers.size()));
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
  static int relay_kernel(void *kernel, const std::size_t *rows, std::size_t row_count, const std::size_t *columns,
                          std::size_t column_count, double *values) noexcept {
    return detail::relay([&] {
      (*static_cast<Kernel *>(kernel))({rows, row_count}, {columns, column_count}, values);
      return true;
    });
  }

  // On the heap, so that the library's pointer to it survives a move.
  std::unique_ptr<Kernel> kernel_;
};

// A parameter's value: a number or flag, a list of numbers, or text.
class Value {
 public:
  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Value(Number number) : numbers_{static_cast<double>(number)} {}
  Value(std::initializer_list<double> numbers) : numbers_(numbers) {}
  Value(std::vector<double> numbers) : numbers_(std::move(numbers)) {}
  Value(std::string text) : text_(std::move(text)) {}
  Value(const char *text) : text_(text) {}

 private:
  friend class Params;
  std::vector<double> numbers_;
  std::optional<std::string> text_;
};

using Values = std::vector<std::pair<std::string, Value>>;

// A method and its parameters, by name.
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

  Params &set(const Values &values) {
    for (const auto &[name, value] : values) set(name, value);
    return *this;
  }

  Params &set(const std::string &name, const Value &value) {
    const auto &numbers = value.numbers_;
    detail::check(value.text_ ? svmo_params_set_text(handle(), name.c_str(), value.text_->c_str())
                  : numbers.size() == 1
                      ? svmo_params_set_number(handle(), name.c_str(), numbers[0])
                      : svmo_params_set_array(handle(), name.c_str(), numbers.data(), numbers.size()));
    return *this;
  }

  // If the callback throws, the work is cancelled and the exception comes out of the call that started it.
  Params &on_progress(Progress progress) {
    progress_ = progress ? std::make_unique<Progress>(std::move(progress)) : nullptr;
    detail::check(svmo_params_set_progress(handle(), progress_ ? relay_progress : nullptr, progress_.get()));
    return *this;
  }

  // Sends the log to `log` instead of std::clog; with nullptr, nowhere. An exception is treated as in on_progress.
  Params &on_log(Log log) {
    log_ = log ? std::make_unique<Log>(std::move(log)) : nullptr;
    detail::check(svmo_params_set_log(handle(), log_ ? relay_log : nullptr, log_.get()));
    return *this;
  }

  std::vector<std::string> names() const { return detail::names(svmo_params_names, handle()); }

  // Any value, as it would be typed.
  std::string text(const std::string &name) const {
    const char *text = nullptr;
    detail::check(svmo_params_get(handle(), name.c_str(), &text, nullptr, nullptr));
    return text;
  }

  std::vector<double> numbers(const std::string &name) const {
    const double *numbers = nullptr;
    std::size_t count = 0;
    detail::check(svmo_params_get(handle(), name.c_str(), nullptr, &numbers, &count));
    return std::vector<double>(numbers, numbers + count);
  }

  double number(const std::string &name) const {
    const auto list = numbers(name);
    if (list.size() != 1)
      throw Error(SVMO_ERROR_PARAMETER, name + " is '" + text(name) + "', not one number", "bad-value");
    return list[0];
  }

 private:
  static int relay_progress(void *progress, double fraction, double seconds) noexcept {
    return detail::relay([&] { return (*static_cast<Progress *>(progress))(fraction, seconds); });
  }

  static int relay_log(void *log, const char *line) noexcept {
    // A cancelled fit still ends its log, which must not replace the exception that cancelled it.
    if (detail::thrown_by_callback) return 1;
    return detail::relay([&] {
      (*static_cast<Log *>(log))(line);
      return true;
    });
  }

  // On the heap, so that the library's pointers to them survive a move.
  std::unique_ptr<Progress> progress_;
  std::unique_ptr<Log> log_;
};

// Each metric's value, by name.
using Scores = std::map<std::string, double>;

namespace detail {

using ScoresHandle = Handle<svmo_scores, svmo_scores_free>;

inline Scores read(const ScoresHandle &owner) {
  Scores scores;
  for (const auto &metric : names(svmo_scores_names, owner.handle())) {
    check(svmo_scores_get(owner.handle(), metric.c_str(), &scores[metric]));
  }
  return scores;
}

}  // namespace detail

// A trained model. Any number of threads may use one at once. For `threads`, 0 means all cores.
class Model : public detail::Handle<svmo_model, svmo_model_free> {
 public:
  struct Info {
    svmo_task task;
    std::size_t features, outputs;
    bool is_pairwise, has_probabilities;
  };

  struct Report {
    svmo_ending ending;
    double gap, objective;
    std::uint64_t iterations;
  };

  using Handle::Handle;

  static Model load(const std::filesystem::path &path) {
    return Model(detail::make<svmo_model>(svmo_model_load, path.string().c_str()));
  }

  static Model from_bytes(View<const unsigned char> bytes) {
    return Model(detail::make<svmo_model>(svmo_model_from_bytes, bytes.data(), bytes.size()));
  }

  void save(const std::filesystem::path &path) const {
    detail::check(svmo_model_save(handle(), path.string().c_str()));
  }

  static Model import_libsvm(const std::filesystem::path &path) {
    return Model(detail::make<svmo_model>(svmo_model_import_libsvm, path.string().c_str()));
  }

  void export_libsvm(const std::filesystem::path &path) const {
    detail::check(svmo_model_export_libsvm(handle(), path.string().c_str()));
  }

  std::vector<unsigned char> to_bytes() const {
    std::size_t size = 0;
    detail::check(svmo_model_to_bytes(handle(), nullptr, 0, &size));
    std::vector<unsigned char> bytes(size);
    detail::check(svmo_model_to_bytes(handle(), bytes.data(), size, nullptr));
    return bytes;
  }

  std::vector<double> predict(const Data &data, std::size_t threads = 0) const {
    return batch(svmo_predict, data, 1, threads).values;
  }

  Matrix decision_values(const Data &data, std::size_t threads = 0) const {
    return batch(svmo_predict_decision_values, data, info().outputs, threads);
  }

  Matrix probabilities(const Data &data, std::size_t threads = 0) const {
    return batch(svmo_predict_probabilities, data, classes().size(), threads);
  }

  std::vector<double> most_probable(const Data &data, std::size_t threads = 0) const {
    return batch(svmo_predict_most_probable, data, 1, threads).values;
  }

  // After this, the next two allocate nothing for this model on this thread. See svmo_model_prepare().
  void prepare() const { detail::check(svmo_model_prepare(handle())); }

  // These two also write the row's decision values if given room for them.
  double predict_row(View<const double> features, View<double> decision_values = {nullptr, 0}) const {
    double prediction = 0;
    detail::check(svmo_predict_row(handle(), features.data(), features.size(), &prediction, decision_values.data(),
                                   decision_values.size()));
    return prediction;
  }

  double predict_sparse_row(View<const std::uint32_t> columns, View<const double> values,
                            View<double> decision_values = {nullptr, 0}) const {
    if (columns.size() != values.size()) throw Error(SVMO_ERROR_ARGUMENT, "columns and values differ in length");
    double prediction = 0;
    detail::check(svmo_predict_sparse_row(handle(), columns.data(), values.data(), values.size(), &prediction,
                                          decision_values.data(), decision_values.size()));
    return prediction;
  }

  Scores evaluate(const Data &data, std::size_t threads = 0) const {
    return detail::read(detail::make_with_callbacks<detail::ScoresHandle, svmo_scores>(svmo_evaluate, handle(),
                                                                                       data.handle(), threads));
  }

  Info info() const {
    Info info{};
    detail::check(svmo_model_info(handle(), &info.task, &info.features, &info.outputs, &info.is_pairwise,
                                  &info.has_probabilities));
    return info;
  }

  Report report() const {
    Report report{};
    detail::check(svmo_model_report(handle(), &report.ending, &report.gap, &report.objective, &report.iterations));
    return report;
  }

  std::vector<double> classes() const {
    const double *labels = nullptr;
    std::size_t count = 0;
    detail::check(svmo_model_classes(handle(), &labels, &count));
    return std::vector<double>(labels, labels + count);
  }

  std::vector<std::string> class_names() const { return detail::names(svmo_model_class_names, handle()); }
  // What makes the model doubtful, each with its cure. A sound fit has none.
  std::vector<std::string> warnings() const { return detail::names(svmo_model_warnings, handle()); }
  std::vector<std::string> warning_codes() const { return detail::names(svmo_model_warning_codes, handle()); }

  std::vector<std::string> feature_names() const { return detail::names(svmo_model_feature_names, handle()); }

  Params params() const { return Params(detail::make<svmo_params>(svmo_model_params, handle())); }

  std::vector<std::string> array_names() const { return detail::names(svmo_model_array_names, handle()); }

  Matrix array(const std::string &name) const {
    Matrix array;
    detail::check(svmo_model_array(handle(), name.c_str(), nullptr, 0, &array.rows, &array.columns));
    array.values.resize(array.rows * array.columns);
    detail::check(svmo_model_array(handle(), name.c_str(), array.values.data(), array.values.size(), nullptr, nullptr));
    return array;
  }

 private:
  Matrix batch(decltype(svmo_predict) *function, const Data &data, std::size_t columns, std::size_t threads) const {
    Matrix results{data.rows(), columns, std::vector<double>(data.rows() * columns)};
    const svmo_status status = function(handle(), data.handle(), threads, results.values.data(), results.values.size());
    detail::rethrow_from_callback();
    detail::check(status);
    return results;
  }
};

// Reads LIBSVM text, a table or ARFF, for training.
inline Data read_data(const std::filesystem::path &path, const Values &options = {}) {
  return Data(detail::make<svmo_data>(svmo_data_read, nullptr, Params().set(options).handle(), path.string().c_str()));
}

// Reads a file for `model` to predict, coding it as the training file was.
inline Data read_data(const Model &model, const std::filesystem::path &path, const Values &options = {}) {
  return Data(
      detail::make<svmo_data>(svmo_data_read, model.handle(), Params().set(options).handle(), path.string().c_str()));
}

// A fit that stops early still gives a model; its report() says how it ended.
inline Model fit(const Data &data, const Params &params = {}) {
  return detail::make_with_callbacks<Model, svmo_model>(svmo_fit, data.handle(), params.handle());
}

// As fit(), and sooner if `earlier` was trained on the first of these rows, or with another cost.
inline Model refit(const Model &earlier, const Data &data, const Params &params = {}) {
  return detail::make_with_callbacks<Model, svmo_model>(svmo_refit, earlier.handle(), data.handle(), params.handle());
}

struct CrossValidation {
  std::vector<double> predictions;
  svmo_ending ending;
  Scores scores;
  std::vector<std::string> warnings{};
  // Each metric's value in each fold.
  std::map<std::string, std::vector<double>> by_fold{};
  std::vector<std::string> warning_codes{};
};

inline CrossValidation cross_validate(const Data &data, const Params &params = {}, std::size_t folds = 5) {
  CrossValidation result{std::vector<double>(data.rows()), SVMO_CONVERGED, {}};
  const auto scores = detail::make_with_callbacks<detail::ScoresHandle, svmo_scores>(
      svmo_cross_validate, data.handle(), params.handle(), folds, result.predictions.data(), result.predictions.size(),
      &result.ending);
  result.scores = detail::read(scores);
  result.warnings = detail::names(svmo_scores_warnings, scores.handle());
  result.warning_codes = detail::names(svmo_scores_warning_codes, scores.handle());
  for (const auto &score : result.scores) {
    const double *values = nullptr;
    std::size_t count = 0;
    detail::check(svmo_scores_by_fold(scores.handle(), score.first.c_str(), &values, &count));
    result.by_fold[score.first].assign(values, values + count);
  }
  return result;
}

struct Tuning {
  struct Cell {
    Params params;
    double score;
  };

  std::string metric;
  std::vector<Cell> cells;
  std::size_t best;
  Model model;
  // For each cell, whether it was skipped because it could not win.
  std::vector<bool> skipped{};
};

// Each entry of `grid` is an axis: numbers, or words with spaces between. An empty grid or metric means the default.
inline Tuning tune(const Data &data, const Params &params = {}, const Values &grid = {}, std::size_t folds = 5,
                   const std::string &metric = "") {
  Params axes;
  axes.set(grid);
  const auto search = detail::make_with_callbacks<detail::Handle<svmo_tuning, svmo_tuning_free>, svmo_tuning>(
      svmo_tune, data.handle(), params.handle(), axes.handle(), folds, metric.empty() ? nullptr : metric.c_str());

  const char *used_metric = nullptr;
  std::size_t cells = 0, best = 0;
  detail::check(svmo_tuning_info(search.handle(), &used_metric, &cells, &best));
  Tuning tuning{used_metric, {}, best, Model(detail::make<svmo_model>(svmo_tuning_model, search.handle()))};
  for (std::size_t cell = 0; cell < cells; cell++) {
    double score = 0;
    Params place(detail::make<svmo_params>(svmo_tuning_cell, search.handle(), cell, &score));
    tuning.cells.push_back({std::move(place), score});
    bool is_skipped = false;
    detail::check(svmo_tuning_skipped(search.handle(), cell, &is_skipped));
    tuning.skipped.push_back(is_skipped);
  }
  return tuning;
}

struct Parameter {
  std::string name;
  svmo_kind kind;
  std::optional<std::string> default_value;
  std::string range, help;
  std::vector<std::string> choices;
};

struct Method {
  std::string name;
  svmo_task task;
  std::string summary;
  std::vector<Parameter> parameters;
};

inline Method method(const std::string &name) {
  const char *summary = nullptr;
  svmo_task task{};
  detail::check(svmo_method_info(name.c_str(), &task, &summary));
  Method method{name, task, summary, {}};
  for (const auto &parameter : detail::names(svmo_parameter_names, name.c_str())) {
    const char *default_value = nullptr, *range = nullptr, *help = nullptr;
    svmo_kind kind{};
    detail::check(svmo_parameter_info(name.c_str(), parameter.c_str(), &kind, &default_value, &range, &help));
    method.parameters.push_back({parameter, kind, std::nullopt, range, help,
                                 detail::names(svmo_parameter_choices, name.c_str(), parameter.c_str())});
    if (default_value) method.parameters.back().default_value = default_value;
  }
  return method;
}

inline std::vector<std::string> method_names() { return detail::names(svmo_method_names); }

inline std::string version() { return svmo_version(); }

}  // namespace svmo

#endif
