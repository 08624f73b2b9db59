// Eight threads load, fit and predict at once, under a locale that writes one half as 0,5.
#include <locale.h>
#include <pthread.h>

#include "../sample.h"

enum { THREADS = 8, MANY_ROWS = 1200 };

static svmo_data *data;
static svmo_model *shared;
static uint64_t expected_model;
static double expected_values[MANY_ROWS];

static svmo_model *train(void) { return fit(data, PARAMS("cost", "2.5", "gamma", "0.25", "threads", "2")); }

static void predicts_as_expected(const svmo_model *model) {
  double values[MANY_ROWS];
  OK(svmo_predict_decision_values(model, data, 2, values, MANY_ROWS));
  CHECK(memcmp(values, expected_values, sizeof values) == 0);
}

static void *work(void *own_name) {
  for (int round = 0; round < 3; round++) {
    CHECK(svmo_model_array(shared, own_name, NULL, 0, NULL, NULL) == SVMO_ERROR_UNSUPPORTED);
    svmo_model *loaded;
    double label;
    OK(svmo_model_load("threads.svmo", &loaded));
    OK(svmo_predict_row(shared, (double[FEATURES]){2}, FEATURES, &label, NULL, 0));
    predicts_as_expected(loaded);
    predicts_as_expected(shared);
    CHECK(label == 1 && fingerprint(loaded) == expected_model && fingerprint(train()) == expected_model);
    CHECK(strstr(svmo_last_error(), own_name) != NULL);
  }
  return NULL;
}

int main(void) {
  data = cloud_data(MANY_ROWS, 2);
  shared = train();
  expected_model = fingerprint(train());
  OK(svmo_predict_decision_values(shared, data, 1, expected_values, MANY_ROWS));

  CHECK(setlocale(LC_ALL, "de_DE.UTF-8") != NULL && strcmp(localeconv()->decimal_point, ",") == 0);
  OK(svmo_model_save(shared, "threads.svmo"));
  pthread_t threads[THREADS];
  char names[THREADS][32];
  for (int thread = 0; thread < THREADS; thread++) {
    snprintf(names[thread], sizeof names[thread], "thread-%d", thread);
    CHECK(pthread_create(&threads[thread], NULL, work, names[thread]) == 0);
  }
  for (int thread = 0; thread < THREADS; thread++) CHECK(pthread_join(threads[thread], NULL) == 0);
  svmo_model_free(shared);
  svmo_data_free(data);
}
