// The callback runs on the calling thread, and can cancel.
#include <pthread.h>

#include "sample.h"

typedef struct {
  pthread_t caller;
  int calls, answer;
  double fraction;
} Watch;

static int watch(void *user, double fraction, double seconds) {
  Watch *state = user;
  CHECK(pthread_equal(pthread_self(), state->caller));
  CHECK(state->fraction <= fraction && fraction <= 1 && seconds >= 0);
  state->fraction = fraction;
  state->calls++;
  return state->answer;
}

static svmo_ending watched_fit(const svmo_data *data, svmo_params *params, Watch *state) {
  svmo_model *model;
  svmo_ending ending;
  OK(svmo_params_set_progress(params, state ? watch : NULL, state));
  OK(svmo_fit(data, params, &model));
  OK(svmo_model_report(model, &ending, NULL, NULL, NULL));
  svmo_model_free(model);
  return ending;
}

int main(void) {
  svmo_data *data = cloud_data(1500, 3);
  svmo_params *params = PARAMS("cost", "100", "threads", "3");
  Watch patient = {.caller = pthread_self()}, hasty = {.caller = pthread_self(), .answer = 1};
  CHECK(watched_fit(data, params, &patient) == SVMO_CONVERGED && patient.calls > 0);
  CHECK(watched_fit(data, params, &hasty) == SVMO_CANCELLED && hasty.calls == 1);

  svmo_scores *scores;
  svmo_tuning *tuning;
  hasty.fraction = 0;
  FAILS(svmo_cross_validate(data, params, 3, NULL, 0, NULL, &scores), SVMO_ERROR_CANCELLED, "cancelled");
  hasty.fraction = 0;
  FAILS(svmo_tune(data, params, NULL, 3, NULL, &tuning), SVMO_ERROR_CANCELLED, "cancelled");

  OK(svmo_params_set_number(params, "max-iterations", 3));
  CHECK(watched_fit(data, params, NULL) == SVMO_ITERATION_LIMIT);
  svmo_params_free(params);
  svmo_data_free(data);
}
