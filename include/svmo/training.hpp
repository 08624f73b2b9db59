// Fitting, cross-validation and tuning.

#ifndef SVMO_TRAINING_HPP
#define SVMO_TRAINING_HPP

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "data.hpp"
#include "handle.hpp"
#include "model.hpp"
#include "params.hpp"

SVMO_BEGIN_NAMESPACE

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
  // Each row's held-out values, or empty; see svmo_scores_array().
  Matrix decision_values{}, probabilities{};
  std::vector<double> classes{};
  // The class that f1, precision, recall and average-precision are of.
  std::optional<double> positive{};
  // What each fold's search chose, if there was one.
  std::vector<std::string> cells{};
};

namespace detail {

// Calls a C function whose arguments after the `inputs` are those of svmo_cross_validate()'s results.
template <class Function, class... Inputs>
CrossValidation cross_validated(Function function, const Data &data, Inputs... inputs) {
  CrossValidation result{std::vector<double>(data.rows(), not_a_number), SVMO_CANCELLED, {}};
  const auto scores = make_with_callbacks<ScoresHandle, svmo_scores>(
      function, data.handle(), inputs..., result.predictions.data(), result.predictions.size(), &result.ending);
  result.scores = read(scores);
  result.warnings = names(svmo_scores_warnings, scores.handle());
  result.warning_codes = names(svmo_scores_warning_codes, scores.handle());
  for (const auto &score : result.scores) {
    result.by_fold[score.first] = list<double>(svmo_scores_by_fold, scores.handle(), score.first.c_str());
  }
  result.decision_values = array_of(scores, "decision-values");
  result.probabilities = array_of(scores, "probabilities");
  result.classes = array_of(scores, "classes").values;
  result.positive = positive_of(scores);
  result.cells = names(svmo_scores_texts, scores.handle(), "cells");
  return result;
}

}  // namespace detail

inline CrossValidation cross_validate(const Data &data, const Params &params = {}, std::size_t folds = 5) {
  return detail::cross_validated(svmo_cross_validate, data, params.handle(), folds);
}

// Runs tune(), with these arguments, inside each fold.
inline CrossValidation cross_validate_search(const Data &data, const Params &params = {}, const Values &grid = {},
                                             std::size_t folds = 5, const std::string &metric = "") {
  Params axes;
  if (!axes.set(grid)) return {{}, SVMO_CANCELLED, {}};
  return detail::cross_validated(svmo_cross_validate_search, data, params.handle(), axes.handle(), folds,
                                 metric.empty() ? nullptr : metric.c_str());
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
  if (!axes.set(grid)) return {};
  const auto search = detail::make_with_callbacks<detail::Handle<svmo_tuning, svmo_tuning_free>, svmo_tuning>(
      svmo_tune, data.handle(), params.handle(), axes.handle(), folds, metric.empty() ? nullptr : metric.c_str());

  const char *used_metric = "";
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

SVMO_END_NAMESPACE

#endif
