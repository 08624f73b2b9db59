/* A host that traps floating-point exceptions survives, and has its own mode after each call and in its callback. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>

#include "check.h"
#include "svm.h"

enum { ROWS = 60 };

static int traps, fragments;

static void check_mode(void) { CHECK(fegetexcept() == traps && fegetround() == FE_UPWARD); }

static void check_mode_in_callback(const char *text) {
  check_mode();
  fragments += text != NULL;
}

int main(void) {
  struct svm_node nodes[ROWS][2], *rows[ROWS], not_a_number[] = {{1, NAN}, {-1, 0}};
  double labels[ROWS], predictions[ROWS], probabilities[3];
  for (int row = 0; row < ROWS; row++) {
    labels[row] = row % 3;
    nodes[row][0] = (struct svm_node){1, labels[row] + sin(row)};
    nodes[row][1].index = -1;
    rows[row] = nodes[row];
  }
  const struct svm_problem problem = {ROWS, labels, rows};
  struct svm_parameter param = {.kernel_type = RBF, .gamma = 1, .cache_size = 1, .eps = 1e-3, .C = 1, .nu = 0.5};

  /* Some processors cannot trap, and then only the rounding is tested. */
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  traps = fegetexcept();
  fesetround(FE_UPWARD);
  svm_set_print_string_function(check_mode_in_callback);
  for (param.svm_type = C_SVC; param.svm_type <= NU_SVR; param.svm_type++) {
    param.probability = param.svm_type != ONE_CLASS;
    CHECK(svm_check_parameter(&problem, &param) == NULL);
    svm_cross_validation(&problem, &param, 3, predictions);
    check_mode();
    struct svm_model *model = svm_train(&problem, &param);
    check_mode();
    CHECK(isfinite(svm_predict_probability(model, rows[0], probabilities)) && isnan(svm_predict(model, not_a_number)));
    check_mode();
    svm_free_and_destroy_model(&model);
  }
  param.svm_type = C_SVC;
  param.eps = NAN;
  CHECK(svm_check_parameter(&problem, &param) != NULL && fragments > 0);
  check_mode();
  return 0;
}
