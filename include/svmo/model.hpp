// Model: predicting, saving, and what a fit found.

#ifndef SVMO_MODEL_HPP
#define SVMO_MODEL_HPP

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "data.hpp"
#include "handle.hpp"
#include "params.hpp"
#include "view.hpp"

SVMO_BEGIN_NAMESPACE

// A table of results, row by row.
struct Matrix {
  std::size_t rows = 0, columns = 0;
  std::vector<double> values;

  double operator()(std::size_t row, std::size_t column) const { return values[row * columns + column]; }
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

inline Matrix array_of(const ScoresHandle &owner, const char *name) {
  Matrix array;
  const double *values = nullptr;
  check(svmo_scores_array(owner.handle(), name, &values, &array.rows, &array.columns));
  array.values.assign(values, values + array.rows * array.columns);
  return array;
}

inline std::optional<double> positive_of(const ScoresHandle &owner) {
  const Matrix label = array_of(owner, "positive");
  return label.values.empty() ? std::nullopt : std::optional<double>(label.values[0]);
}

}  // namespace detail

// How much worse `metric` is when each column is shuffled. See svmo_explain().
struct Explanation {
  struct Column {
    std::string name;
    double importance, spread;
  };

  std::string metric;
  // Of the data as it is.
  Scores scores;
  std::optional<double> positive;
  // The most important first.
  std::vector<Column> columns;
  // Of a linear model, in the data's own units; otherwise empty.
  Matrix weights;
  std::vector<std::string> warnings, warning_codes;
};

// A trained model, or none. It never changes, so copies share it and any number of threads may use it at once.
// For `threads`, 0 means all cores.
class Model : public detail::Handle<svmo_model, svmo_model_free, std::shared_ptr<svmo_model>> {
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
    return Model(detail::make<svmo_model>(svmo_model_load, detail::utf8(path).c_str()));
  }

  static Model from_bytes(View<const unsigned char> bytes) {
    return Model(detail::make<svmo_model>(svmo_model_from_bytes, bytes.data(), bytes.size()));
  }

  // From a string, or any other contiguous range of bytes.
  template <class Bytes, detail::If<sizeof *std::data(detail::any<Bytes>()) == 1> = 0>
  static Model from_bytes(const Bytes &bytes) {
    const View<std::remove_reference_t<decltype(*std::data(bytes))>> view(bytes);
    return Model(detail::make<svmo_model>(svmo_model_from_bytes, view.data(), view.size()));
  }

  void save(const std::filesystem::path &path) const {
    detail::check(svmo_model_save(handle(), detail::utf8(path).c_str()));
  }

  static Model import_libsvm(const std::filesystem::path &path) {
    return Model(detail::make<svmo_model>(svmo_model_import_libsvm, detail::utf8(path).c_str()));
  }

  void export_libsvm(const std::filesystem::path &path) const {
    detail::check(svmo_model_export_libsvm(handle(), detail::utf8(path).c_str()));
  }

  static Model import_liblinear(const std::filesystem::path &path) {
    return Model(detail::make<svmo_model>(svmo_model_import_liblinear, detail::utf8(path).c_str()));
  }

  void export_liblinear(const std::filesystem::path &path) const {
    detail::check(svmo_model_export_liblinear(handle(), detail::utf8(path).c_str()));
  }

  // From the contents of a LIBSVM or a LIBLINEAR model file.
  static Model from_text(std::string_view text) {
    return Model(detail::make<svmo_model>(svmo_model_from_text, text.data(), text.size()));
  }

  void export_onnx(const std::filesystem::path &path) const {
    detail::check(svmo_model_export_onnx(handle(), detail::utf8(path).c_str()));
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

  // Each row's prediction, lower bound and upper bound, of a regression that was trained with "probability".
  Matrix intervals(const Data &data, double level, std::size_t threads = 0) const {
    const auto at_level = [level](const svmo_model *model, const svmo_data *rows, std::size_t count, double *out,
                                  std::size_t capacity) {
      return svmo_predict_intervals(model, rows, level, count, out, capacity);
    };
    return batch(at_level, data, 3, threads);
  }

  // After this, the next three allocate nothing for this model on this thread. See svmo_model_prepare().
  void prepare() const {
    if (detail::check(svmo_model_prepare(handle()))) detail::Numbers::prepare(info().features);
  }

  // These two also write the row's decision values if given room for them.
  double predict_row(const detail::Numbers &features, View<double> decision_values = {nullptr, 0}) const {
    double prediction = detail::not_a_number;
    detail::check(svmo_predict_row(handle(), features.data(), features.size(), &prediction, decision_values.data(),
                                   decision_values.size()));
    return prediction;
  }

  double predict_sparse_row(View<const std::uint32_t> columns, const detail::Numbers &values,
                            View<double> decision_values = {nullptr, 0}) const {
    if (!detail::require(columns.size() == values.size(), "columns and values differ in length"))
      return detail::not_a_number;
    double prediction = detail::not_a_number;
    detail::check(svmo_predict_sparse_row(handle(), columns.data(), values.data(), values.size(), &prediction,
                                          decision_values.data(), decision_values.size()));
    return prediction;
  }

  // Writes the row's probability for each class.
  void row_probabilities(const detail::Numbers &features, View<double> probabilities) const {
    detail::check(svmo_predict_row_probabilities(handle(), nullptr, features.data(), features.size(),
                                                 probabilities.data(), probabilities.size()));
  }

  Scores evaluate(const Data &data, std::size_t threads = 0) const {
    if (!has_classes_of(data)) return {};
    return detail::read(detail::make_with_callbacks<detail::ScoresHandle, svmo_scores>(svmo_evaluate, handle(),
                                                                                       data.handle(), threads));
  }

  // An empty metric means the default.
  Explanation explain(const Data &data, const std::string &metric = "", std::size_t repeats = 5, std::uint64_t seed = 0,
                      std::size_t threads = 0) const {
    if (!has_classes_of(data)) return {};
    const auto scores = detail::make_with_callbacks<detail::ScoresHandle, svmo_scores>(
        svmo_explain, handle(), data.handle(), metric.empty() ? nullptr : metric.c_str(), repeats, seed, threads);
    if (!scores) return {};
    Explanation result;
    result.metric = detail::names(svmo_scores_texts, scores.handle(), "metric").front();
    result.scores = detail::read(scores);
    result.positive = detail::positive_of(scores);
    const Matrix importance = detail::array_of(scores, "importance"), spread = detail::array_of(scores, "spread");
    for (const auto &name : detail::names(svmo_scores_texts, scores.handle(), "columns")) {
      const std::size_t rank = result.columns.size();
      result.columns.push_back({name, importance.values[rank], spread.values[rank]});
    }
    result.weights = detail::array_of(scores, "weights");
    result.warnings = detail::names(svmo_scores_warnings, scores.handle());
    result.warning_codes = detail::names(svmo_scores_warning_codes, scores.handle());
    return result;
  }

  Info info() const {
    Info info{};
    detail::check(svmo_model_info(handle(), &info.task, &info.features, &info.outputs, &info.is_pairwise,
                                  &info.has_probabilities));
    return info;
  }

  Report report() const {
    Report report{SVMO_CANCELLED, detail::not_a_number, detail::not_a_number, 0};
    detail::check(svmo_model_report(handle(), &report.ending, &report.gap, &report.objective, &report.iterations));
    return report;
  }

  std::vector<double> classes() const { return detail::list<double>(svmo_model_classes, handle()); }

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
  bool has_classes_of(const Data &data) const {
    const char *cure =
        "the data numbers its classes otherwise than the model; give set_labels the model's class_names()";
    return detail::require(data.numbers_classes_as(class_names()), cure);
  }

  template <class Function>
  Matrix batch(Function function, const Data &data, std::size_t columns, std::size_t threads) const {
    Matrix results{data.rows(), columns, std::vector<double>(data.rows() * columns, detail::not_a_number)};
    const svmo_status status = function(handle(), data.handle(), threads, results.values.data(), results.values.size());
    detail::rethrow_from_callback();
    detail::check(status);
    return results;
  }
};

SVMO_END_NAMESPACE

#endif
