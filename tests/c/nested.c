// A search inside each fold gives its held-out values and the cells that it chose.
#include "sample.h"

enum { FOLDS = 3 };

static Sample sample;

// A search of one cell has nothing to choose.
static void a_nested_search_has_arrays_and_texts(const svmo_data *data) {
  svmo_params *params = PARAMS("probability", "true"), *grid = PARAMS("cost", "2");
  svmo_scores *scores;
  const double *values;
  const char *const *cells;
  size_t rows, columns, count;
  OK(svmo_cross_validate_search(data, params, grid, FOLDS, "f1", NULL, 0, NULL, &scores));
  OK(svmo_scores_texts(scores, "cells", &cells, &count));
  CHECK(count == FOLDS && strcmp(cells[0], "cost=2") == 0);
  OK(svmo_scores_array(scores, "probabilities", &values, &rows, &columns));
  CHECK(rows == ROWS && columns == 3);
  NEAR(values[0] + values[1] + values[2], 1, 1e-9);
  OK(svmo_scores_array(scores, "positive", &values, &rows, &columns));
  CHECK(rows == 0);
  FAILS(svmo_scores_array(scores, "odds", &values, &rows, &columns), SVMO_ERROR_PARAMETER, "no 'odds'");
  svmo_scores *plain;
  double predictions[ROWS], nested_accuracy, plain_accuracy;
  OK(svmo_cross_validate(data, grid, FOLDS, predictions, ROWS, NULL, &plain));
  OK(svmo_scores_get(scores, "accuracy", &nested_accuracy));
  OK(svmo_scores_get(plain, "accuracy", &plain_accuracy));
  NEAR(nested_accuracy, plain_accuracy, 1e-12);
  svmo_scores_free(plain);
  svmo_scores_free(scores);
  svmo_params_free(grid);
  svmo_params_free(params);
}

int main(void) {
  svmo_data *data = sample_data(&sample, 3);
  a_nested_search_has_arrays_and_texts(data);
  svmo_data_free(data);
}
