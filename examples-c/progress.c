// Watches a hard fit, and cancels it when it has had its time.
#include "must.h"

enum { ROWS = 20000, FEATURES = 10 };

static int watch(void *user, double fraction, double seconds) {
  const double *patience = user;
  printf("%3.0f%% after %.2f s\n", 100 * fraction, seconds);
  return seconds > *patience;
}

int main(void) {
  // Labels that have nothing to do with the features are as hard as a problem gets.
  static double features[ROWS * FEATURES], labels[ROWS];
  for (int entry = 0; entry < ROWS * FEATURES; entry++) features[entry] = (double)rand() / RAND_MAX;
  for (int row = 0; row < ROWS; row++) labels[row] = row % 2;
  svmo_data *data;
  must(svmo_data_create_dense(ROWS, FEATURES, SVMO_F64, features, ROWS * FEATURES, FEATURES, 1, &data));
  must(svmo_data_set_labels(data, labels, ROWS));

  double patience = 0.2;
  svmo_params *params;
  must(svmo_params_create("c-svc", &params));
  must(svmo_params_set_number(params, "cost", 10000));
  must(svmo_params_set_progress(params, watch, &patience));

  svmo_model *model;
  svmo_ending ending;
  double gap;
  must(svmo_fit(data, params, &model));
  must(svmo_model_report(model, &ending, &gap, NULL, NULL));
  printf("%s, with a gap of %g\n", ending == SVMO_CANCELLED ? "cancelled" : "finished", gap);

  svmo_model_free(model);
  svmo_params_free(params);
  svmo_data_free(data);
}
