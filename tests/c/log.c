// The log reaches its callback on the calling thread, if "verbose" asks for it, from every kind of work.
#include <pthread.h>

#include "sample.h"

typedef struct {
  pthread_t caller;
  int lines, headings, endings, answer;
} Log;

static int receive(void *user, const char *line) {
  Log *log = user;
  CHECK(pthread_equal(pthread_self(), log->caller) && strchr(line, '\n') == NULL);
  log->lines++;
  log->headings += strstr(line, "cache hits") != NULL;
  log->endings += strstr(line, "on one thread") != NULL;
  return log->answer;
}

// Whether exactly one whole table has come since the last time.
static bool took_one_table(Log *log) {
  const bool is_one = log->headings == 1 && log->endings == 1 && log->lines > 2;
  *log = (Log){.caller = log->caller};
  return is_one;
}

// A structured problem of one feature, which is 1 for the true output and -1 for the only other.
static int truth(void *user, size_t example, svmo_candidates *candidates) {
  (void)user, (void)example;
  return svmo_candidates_add(candidates, NULL, (double[]){1}, 1, 0);
}

static int sample(void *user, size_t example, const double *weights, size_t wanted, svmo_candidates *candidates) {
  (void)wanted;
  if (weights[0] > 1 - weights[0]) return truth(user, example, candidates);
  return svmo_candidates_add(candidates, NULL, (double[]){-1}, 1, 1);
}

static void a_structured_fit_logs(Log *log) {
  svmo_params *params = PARAMS("method", "structured");
  svmo_model *quiet, *verbose;
  OK(svmo_params_set_log(params, receive, log));
  OK(svmo_fit_structured(params, 3, 1, truth, sample, NULL, &quiet));
  OK(svmo_params_set_number(params, "verbose", 1));
  OK(svmo_fit_structured(params, 3, 1, truth, sample, NULL, &verbose));
  CHECK(log->endings == 1 && fingerprint(quiet) == fingerprint(verbose));
  svmo_params_free(params);
}

int main(void) {
  svmo_data *data = cloud_data(600, 3);
  svmo_params *params = PARAMS("cost", "100", "threads", "3");
  Log log = {.caller = pthread_self()};
  svmo_model *quiet, *verbose;
  svmo_scores *scores;
  svmo_tuning *tuning;
  FAILS(svmo_params_set_log(NULL, receive, &log), SVMO_ERROR_ARGUMENT, "params is NULL");
  OK(svmo_params_set_log(params, receive, &log));
  OK(svmo_fit(data, params, &quiet));
  CHECK(log.lines == 0);

  OK(svmo_params_set_number(params, "verbose", 1));
  OK(svmo_fit(data, params, &verbose));
  CHECK(took_one_table(&log) && fingerprint(quiet) == fingerprint(verbose));
  OK(svmo_cross_validate(data, params, 3, NULL, 0, NULL, &scores));
  CHECK(took_one_table(&log));
  OK(svmo_tune(data, params, NULL, 2, NULL, &tuning));
  CHECK(took_one_table(&log));
  svmo_scores_free(scores);
  svmo_tuning_free(tuning);
  a_structured_fit_logs(&log);

  // Left alone, this search would make thousands of fits.
  log = (Log){.caller = log.caller, .answer = 1};
  FAILS(svmo_tune(data, params, NULL, 600, NULL, &tuning), SVMO_ERROR_CANCELLED, "cancelled");
  CHECK(log.lines == 1);

  OK(svmo_params_set_log(params, NULL, NULL));
  svmo_model_free(fit(data, params));
  svmo_data_free(data);
}
