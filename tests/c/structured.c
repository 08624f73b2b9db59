// Structured fits through callbacks. With a true output of (1, 1) and one rival at the origin, whose loss is 1, the
// best weights are (1/2, 1/2) and the objective is 1/4.
#include <pthread.h>

#include "check.h"

typedef struct {
  pthread_t caller;
  enum { NONE, STOPS, BAD_COLUMN, NO_VALUES } fault;
} Script;

static int truth(void *user, size_t example, svmo_candidates *candidates) {
  CHECK(example < 3 && pthread_equal(((Script *)user)->caller, pthread_self()));
  OK(svmo_candidates_add(candidates, (uint32_t[]){1, 0, 1}, (double[]){0.25, 1, 0.75}, 3, 0));
  return 0;
}

static int sample(void *user, size_t example, const double *weights, size_t wanted, svmo_candidates *candidates) {
  const Script *script = user;
  CHECK(wanted >= 1 && weights[0] == weights[1] && pthread_equal(script->caller, pthread_self()));
  if (script->fault == BAD_COLUMN && example == 1) {
    FAILS(svmo_candidates_add(candidates, (uint32_t[]){2}, (double[]){1}, 1, 1), SVMO_ERROR_DATA, "feature 3");
  }
  if (script->fault == NO_VALUES)
    FAILS(svmo_candidates_add(candidates, NULL, NULL, 2, 1), SVMO_ERROR_ARGUMENT, "values");
  svmo_candidates_add(candidates, NULL, (double[]){0, 0}, 2, 1);
  return script->fault == STOPS;
}

static void callbacks(svmo_params *params) {
  Script script = {pthread_self(), NONE};
  svmo_model *model = NULL;
  FAILS(svmo_fit_structured(params, 3, 2, truth, NULL, &script, &model), SVMO_ERROR_ARGUMENT, "sample is NULL");
  FAILS(svmo_fit_structured(params, 0, 2, truth, sample, &script, &model), SVMO_ERROR_DATA, "examples, not 0");
  script.fault = STOPS;
  FAILS(svmo_fit_structured(params, 3, 2, truth, sample, &script, &model), SVMO_ERROR_CANCELLED, "cancelled");
  script.fault = BAD_COLUMN;
  FAILS(svmo_fit_structured(params, 3, 2, truth, sample, &script, &model), SVMO_ERROR_DATA, "example 2");
  script.fault = NO_VALUES;
  FAILS(svmo_fit_structured(params, 3, 2, truth, sample, &script, &model), SVMO_ERROR_DATA, "values");
  CHECK(model == NULL);

  script.fault = NONE;
  double weights[2], objective;
  OK(svmo_fit_structured(params, 3, 2, truth, sample, &script, &model));
  OK(svmo_model_array(model, "weights", weights, 2, NULL, NULL));
  OK(svmo_model_report(model, NULL, NULL, &objective, NULL));
  NEAR(weights[0], 0.5, 1e-9);
  NEAR(objective, 0.25, 1e-9);
  svmo_model_free(model);
}

// On grids of 1 x 3, the window belongs on the bright cell.
static void windows(svmo_params *params) {
  const double cells[] = {1, 0, 0, 0, 0, 1};
  const size_t placements[] = {0, 0, 0, 0, 2, 0};
  size_t found[6];
  svmo_data *grids;
  svmo_model *model;
  OK(svmo_data_create_dense(2, 3, SVMO_F64, cells, 6, 3, 1, &grids));
  FAILS(svmo_fit_parts(grids, params, placements, 6, &model), SVMO_ERROR_PARAMETER, "parts need feature-grid");
  OK(svmo_params_set_text(params, "feature-grid", "1,3,1"));
  OK(svmo_params_set_text(params, "window", "1,1"));
  FAILS(svmo_fit_parts(grids, params, placements, 5, &model), SVMO_ERROR_DATA, "placements has 5 numbers");
  OK(svmo_fit_parts(grids, params, placements, 6, &model));
  FAILS(svmo_predict_parts(model, grids, found, 5), SVMO_ERROR_ARGUMENT, "6 are needed");
  OK(svmo_predict_parts(model, grids, found, 6));
  CHECK(memcmp(found, placements, sizeof found) == 0);
  svmo_model_free(model);
  svmo_data_free(grids);
}

int main(void) {
  svmo_params *params;
  OK(svmo_params_create("structured", &params));
  callbacks(params);
  windows(params);
  svmo_params_free(params);
  return 0;
}
