// Scores match the predictions, and a grid's cells match cross-validation.
#include "sample.h"

enum { FOLDS = 3 };

static Sample sample;

static double share_right(const double *predictions) {
  double right = 0;
  for (size_t row = 0; row < ROWS; row++) right += predictions[row] == sample.y[row];
  return right / ROWS;
}

// Frees `scores`.
static double score_of(svmo_scores *scores, const char *metric) {
  double value;
  OK(svmo_scores_get(scores, metric, &value));
  svmo_scores_free(scores);
  return value;
}

static void evaluation_counts_the_predictions(const svmo_data *data) {
  svmo_model *model = fit(data, PARAMS("cost", "1"));
  svmo_scores *scores;
  double predictions[ROWS], value;
  const char *const *names;
  size_t count;
  OK(svmo_predict(model, data, 0, predictions, ROWS));
  OK(svmo_evaluate(model, data, 0, &scores));
  OK(svmo_scores_names(scores, &names, &count));
  CHECK(strcmp(names[0], "accuracy") == 0 && has_name(names, "auc"));
  FAILS(svmo_scores_get(scores, "rmse", &value), SVMO_ERROR_PARAMETER, "does not apply");
  NEAR(score_of(scores, "accuracy"), share_right(predictions), 1e-12);
  svmo_model_free(model);
}

// Frees `params`.
static double cross_validated_accuracy(const svmo_data *data, svmo_params *params) {
  svmo_scores *scores;
  svmo_ending ending = SVMO_STALLED;
  double predictions[ROWS];
  OK(svmo_cross_validate(data, params, FOLDS, predictions, ROWS, &ending, &scores));
  svmo_params_free(params);
  CHECK(ending == SVMO_CONVERGED);
  NEAR(score_of(scores, "accuracy"), share_right(predictions), 1e-12);
  return share_right(predictions);
}

static void tuning_picks_the_best_cell(const svmo_data *data) {
  svmo_params *params = PARAMS("method", "c-svc"), *grid = PARAMS("kernel", "linear rbf"), *place;
  OK(svmo_params_set_array(grid, "gamma", (double[]){0.5, 500}, 2));
  svmo_tuning *tuning;
  svmo_model *model;
  const char *metric;
  size_t cells, best;
  double score, best_score;
  OK(svmo_tune(data, params, grid, FOLDS, NULL, &tuning));
  OK(svmo_tuning_info(tuning, &metric, &cells, &best));
  CHECK(strcmp(metric, "accuracy") == 0 && cells == 4);

  OK(svmo_tuning_cell(tuning, best, &best_score, &place));
  OK(svmo_tuning_model(tuning, &model));
  CHECK(fingerprint(model) == fingerprint(fit(data, place)));
  for (size_t cell = 0; cell < cells; cell++) {
    OK(svmo_tuning_cell(tuning, cell, &score, &place));
    NEAR(score, cross_validated_accuracy(data, place), 1e-12);
    CHECK(score <= best_score);
  }
  FAILS(svmo_tuning_cell(tuning, cells, &score, &place), SVMO_ERROR_ARGUMENT, "no cell 4");
  svmo_tuning_free(tuning);

  FAILS(svmo_tune(data, params, grid, FOLDS, "acuracy", &tuning), SVMO_ERROR_PARAMETER, "mean 'accuracy'");
  FAILS(svmo_tune(data, params, NULL, 1, NULL, &tuning), SVMO_ERROR_PARAMETER, "folds");
  svmo_params_free(grid);
  svmo_params_free(params);
}

// The default method has no nu, so these parameters are right only together with the grid.
static void an_axis_may_choose_the_method(const svmo_data *data) {
  svmo_params *params = PARAMS("nu", "0.3");
  svmo_params *grid = PARAMS("method", "nu-svc");
  svmo_tuning *tuning;
  OK(svmo_tune(data, params, grid, FOLDS, NULL, &tuning));
  svmo_tuning_free(tuning);
  svmo_params_free(grid);
  svmo_params_free(params);
}

int main(void) {
  svmo_data *data = sample_data(&sample, 3);
  evaluation_counts_the_predictions(data);
  tuning_picks_the_best_cell(data);
  an_axis_may_choose_the_method(data);
  svmo_data_free(data);
}
