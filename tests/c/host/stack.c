// Every method trains, saves, loads and predicts on a thread that has only the stack that svmo.h asks for.
#include <pthread.h>

#include "../sample.h"

enum { STACK_BYTES = 128 * 1024, FEW_ROWS = 24 };

static void use(const svmo_model *model, const svmo_data *data) {
  svmo_model *loaded;
  double predictions[FEW_ROWS];
  OK(svmo_model_save(model, "stack.svmo"));
  OK(svmo_model_load("stack.svmo", &loaded));
  OK(svmo_predict(loaded, data, 1, predictions, FEW_ROWS));
  OK(svmo_predict_row(loaded, (double[FEATURES]){1}, FEATURES, predictions, NULL, 0));
  svmo_model_free(loaded);
}

static void *use_every_method(void *data) {
  const char *const *methods;
  size_t count;
  size_t refusals = 0;
  OK(svmo_method_names(&methods, &count));
  for (size_t at = 0; at < count; at++) {
    svmo_model *model;
    const svmo_status status = try_fit(data, PARAMS("method", methods[at], "threads", "1", "time-limit", "1"), &model);
    // A few methods need an input that only the user has.
    if (status == SVMO_ERROR_PARAMETER) {
      refusals++;
      continue;
    }
    OK(status);
    use(model, data);
    svmo_model_free(model);
  }
  CHECK(refusals <= 3 && count > refusals);

  svmo_tuning *tuning;
  svmo_params *params = PARAMS("threads", "1", "probability", "true");
  OK(svmo_tune(data, params, NULL, 2, NULL, &tuning));
  svmo_tuning_free(tuning);
  svmo_params_free(params);
  return NULL;
}

int main(void) {
  svmo_data *data = cloud_data(FEW_ROWS, 2);
  pthread_attr_t attributes;
  pthread_t thread;
  CHECK(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0);
  CHECK(pthread_create(&thread, &attributes, use_every_method, data) == 0 && pthread_join(thread, NULL) == 0);
  svmo_data_free(data);
}
