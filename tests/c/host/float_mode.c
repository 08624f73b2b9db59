// The host's floating-point mode changes no result, and is the host's own inside callbacks and after each call.
#define _GNU_SOURCE
#include <fenv.h>
#include <float.h>
#ifdef __x86_64__
#include <pmmintrin.h>
#endif

#include "../sample.h"

// Some processors cannot trap, and leave this 0.
static int traps;
static int callbacks;

static void set_odd_mode(void) {
  feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  traps = fegetexcept();
  fesetround(FE_UPWARD);
#ifdef __x86_64__
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
  _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
#endif
}

static bool is_odd_mode(void) {
#ifdef __x86_64__
  // The functions of fenv.h read only the x87 unit.
  if (_MM_GET_FLUSH_ZERO_MODE() != _MM_FLUSH_ZERO_ON || _MM_GET_EXCEPTION_MASK() & _MM_MASK_INVALID) return false;
#endif
  return fegetexcept() == traps && fegetround() == FE_UPWARD;
}

static int in_callback(void) {
  CHECK(is_odd_mode());
  callbacks++;
  return 0;
}

static int on_progress(void *user, double fraction, double seconds) {
  (void)user, (void)fraction, (void)seconds;
  return in_callback();
}

static int on_log(void *user, const char *line) {
  (void)user, (void)line;
  return in_callback();
}

static int on_truth(void *user, size_t example, svmo_candidates *candidates) {
  (void)user, (void)example;
  in_callback();
  OK(svmo_candidates_add(candidates, NULL, (double[]){1}, 1, 0));
  return in_callback();
}

static int on_sample(void *user, size_t example, const double *weights, size_t wanted, svmo_candidates *candidates) {
  (void)weights, (void)wanted;
  return on_truth(user, example, candidates);
}

static svmo_params *on_three_threads(void) { return PARAMS("cost", "10", "threads", "3", "probability", "true"); }

int main(void) {
  svmo_data *data = cloud_data(900, 3);
  const uint64_t expected = fingerprint(fit(data, on_three_threads()));

  set_odd_mode();
  svmo_params *params = on_three_threads();
  OK(svmo_params_set_number(params, "verbose", 1));
  OK(svmo_params_set_progress(params, on_progress, NULL));
  OK(svmo_params_set_log(params, on_log, NULL));
  CHECK(fingerprint(fit(data, params)) == expected && callbacks > 0 && is_odd_mode());

  // This overflows inside the library.
  double label;
  svmo_model *model = fit(data, PARAMS("kernel", "polynomial"));
  FAILS(svmo_predict_row(model, (double[]){DBL_MAX, DBL_MAX, 0, 0}, FEATURES, &label, NULL, 0), SVMO_ERROR_NUMERICAL,
        "overflowed");
  CHECK(is_odd_mode());
  svmo_model_free(model);

  callbacks = 0;
  params = PARAMS("method", "structured");
  OK(svmo_fit_structured(params, 2, 1, on_truth, on_sample, NULL, &model));
  CHECK(callbacks > 0 && is_odd_mode());
  svmo_model_free(model);
  svmo_params_free(params);
  svmo_data_free(data);
}
