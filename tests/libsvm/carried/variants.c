/* A project whose svm.h, of release 3.24, has dense rows, `float` values or a weight for each row.
 *
 * Its answers are compared with those of the real LIBSVM, which gets sparse rows of `double`, each repeated as often as
 * its weight says. It is both C99 and C++98, and writes to its folder. */
#include <dlfcn.h>
#include <math.h>
#include <string.h>

#include "../check.h"
#include "svm.h"

enum { ROWS = 36, FEATURES = 11, MOST_REPEATS = 3, MOST_VALUES = ROWS + 1, CLASSES = 3 };

/* ---- The real LIBSVM. Its models are only handed back to it. ---- */

struct plain_node {
  int index;
  double value;
};

struct plain_problem {
  int l;
  double *y;
  struct plain_node **x;
};

static void *(*plain_train)(const struct plain_problem *, const struct svm_parameter *);
static void *(*plain_load)(const char *);
static int (*plain_save)(const char *, const void *);
static double (*plain_predict_values)(const void *, const struct plain_node *, double *);
static void (*plain_destroy)(void **);
static void (*plain_set_print)(void (*)(const char *));

static void find(void *library, const char *name, void *function) {
  void *address = dlsym(library, name);
  CHECK(address != NULL);
  memcpy(function, &address, sizeof address);
}

static void ignore(const char *text) { (void)text; }

static void open_libsvm(void) {
  void *library = dlopen("libsvm.so.3", RTLD_NOW);
  CHECK(library != NULL);
  find(library, "svm_train", &plain_train);
  find(library, "svm_load_model", &plain_load);
  find(library, "svm_save_model", &plain_save);
  find(library, "svm_predict_values", &plain_predict_values);
  find(library, "svm_free_and_destroy_model", &plain_destroy);
  find(library, "svm_set_print_string_function", &plain_set_print);
  plain_set_print(ignore);
}

/* ---- The same rows for both. ---- */

static struct plain_node plain_nodes[ROWS][MOST_VALUES + 1], *plain_rows[ROWS * MOST_REPEATS];
static double labels[ROWS], weights[ROWS], plain_labels[ROWS * MOST_REPEATS];
static struct plain_problem plain = {0, plain_labels, plain_rows};
static struct svm_problem problem;
static ROW rows[ROWS];

#ifdef _DENSE_REP
static VALUE values[ROWS][MOST_VALUES];
#define NODE_OF(row) (&rows[row])
#define VALUE_AT(row, position) values[row][position]
#else
static struct svm_node nodes[ROWS][MOST_VALUES + 1];
#define NODE_OF(row) rows[row]
#define VALUE_AT(row, position) nodes[row][position].value
#endif

/* Small multiples of 1/8, so that they and their products are exact in a float and in a model file. */
static double feature(int row, int column) {
  return ((row * 37 + column * 11 + row * row * column) % 13 - 6 + (column % CLASSES == row % CLASSES) * 5) / 8.0;
}

static double kernel_entry(int row, int position) {
  double product = 0;
  for (int column = 0; column < FEATURES; column++) product += feature(row, column) * feature(position - 1, column);
  return position == 0 ? row + 1 : product;
}

/* Ragged rows end early, which means that the rest is zero. */
static void make_rows(int kernel_type, int is_ragged) {
  plain.l = 0;
  for (int row = 0; row < ROWS; row++) {
    const int count = kernel_type == PRECOMPUTED ? ROWS + 1 : FEATURES - is_ragged * (row % 5);
    for (int position = 0; position < count; position++) {
      const double value = kernel_type == PRECOMPUTED ? kernel_entry(row, position) : feature(row, position);
      plain_nodes[row][position].index = position;
      plain_nodes[row][position].value = value;
      VALUE_AT(row, position) = (VALUE)value;
    }
    plain_nodes[row][count].index = -1;
#ifdef _DENSE_REP
    rows[row].dim = count;
    rows[row].values = values[row];
#else
    for (int position = 0; position <= count; position++) nodes[row][position].index = plain_nodes[row][position].index;
    rows[row] = nodes[row];
#endif
    labels[row] = (row + (row % 7 == 3)) % CLASSES;
    weights[row] = 1;
#ifdef ROW_WEIGHTS
    weights[row] = row % (MOST_REPEATS + 1);
    problem.ROW_WEIGHTS = weights;
#endif
    for (int repeat = 0; repeat < weights[row]; repeat++, plain.l++) {
      plain_rows[plain.l] = plain_nodes[row];
      plain_labels[plain.l] = labels[row];
    }
  }
  problem.l = ROWS;
  problem.y = labels;
  problem.x = rows;
}

static struct svm_parameter parameters(int svm_type, int kernel_type) {
  struct svm_parameter param;
  memset(&param, 0, sizeof param);
  param.svm_type = svm_type;
  param.kernel_type = kernel_type;
  param.degree = 2;
  param.gamma = 0.25;
  param.coef0 = param.cache_size = 1;
  param.eps = 1e-7;
  param.C = 0.5;
  param.nu = 0.47;
  param.p = 0.1;
  return param;
}

static void check_same_values(const struct svm_model *ours, const void *theirs, double tolerance) {
  for (int row = 0; row < ROWS; row++) {
    double our_values[CLASSES] = {0}, their_values[CLASSES] = {0};
    svm_predict_values(ours, NODE_OF(row), our_values);
    plain_predict_values(theirs, plain_nodes[row], their_values);
    for (int pair = 0; pair < CLASSES; pair++) CHECK(fabs(our_values[pair] - their_values[pair]) < tolerance);
  }
}

static void training_and_files_agree_with_libsvm(int svm_type, int kernel_type, int is_ragged) {
  const struct svm_parameter param = parameters(svm_type, kernel_type);
  make_rows(kernel_type, is_ragged);
  CHECK(svm_check_parameter(&problem, &param) == NULL);
  struct svm_model *ours = svm_train(&problem, &param);
  void *theirs = plain_train(&plain, &param);
  check_same_values(ours, theirs, 1e-4);
  for (int vector = 0; vector < ours->l; vector++) {
    const int row = ours->sv_indices[vector] - 1;
#ifdef _DENSE_REP
    CHECK(ours->SV[vector].values == values[row] && ours->SV[vector].dim == rows[row].dim);
#else
    CHECK(ours->SV[vector] == rows[row]);
#endif
    CHECK(weights[row] > 0);
  }

  CHECK(svm_save_model("ours.model", ours) == 0 && plain_save("theirs.model", theirs) == 0);
  struct svm_model *loaded_by_us = svm_load_model("theirs.model");
  void *loaded_by_them = plain_load("ours.model");
  check_same_values(loaded_by_us, theirs, 1e-11);
  check_same_values(ours, loaded_by_them, 1e-11);
  svm_free_and_destroy_model(&ours);
  svm_free_and_destroy_model(&loaded_by_us);
  plain_destroy(&theirs);
  plain_destroy(&loaded_by_them);
}

/* With as many folds as rows, each prediction is that of a model trained without the row and its repeats. */
static void cross_validation_agrees_with_libsvm(int kernel_type) {
  const struct svm_parameter param = parameters(EPSILON_SVR, kernel_type);
  double predictions[ROWS], expected;
  make_rows(kernel_type, 0);
  svm_cross_validation(&problem, &param, ROWS, predictions);
  plain.l -= (int)weights[ROWS - 1];
  void *theirs = plain_train(&plain, &param);
  plain_predict_values(theirs, plain_nodes[ROWS - 1], &expected);
  CHECK(fabs(predictions[ROWS - 1] - expected) < 1e-4);
  plain_destroy(&theirs);
}

static void bad_rows_are_refused_by_name(void) {
  struct svm_parameter param = parameters(C_SVC, RBF);
  double probabilities[CLASSES];
  param.probability = 1;
  make_rows(RBF, 0);
  struct svm_model *model = svm_train(&problem, &param);
  CHECK(svm_predict_probability(model, NODE_OF(1), probabilities) == 1 && probabilities[0] > 0);
  VALUE_AT(1, 2) = NAN;
  CHECK(isnan(svm_predict_probability(model, NODE_OF(1), probabilities)) && isnan(probabilities[CLASSES - 1]));
  CHECK(isnan(svm_predict(model, NULL)));
  CHECK(strstr(svm_check_parameter(&problem, &param), "row 2") && svm_train(&problem, &param) == NULL);
  svm_free_and_destroy_model(&model);

  make_rows(RBF, 1);
  memset(&rows[4], 0, sizeof rows[4]);
#ifdef _DENSE_REP
  rows[4].dim = 1;
#endif
  CHECK(strstr(svm_check_parameter(&problem, &param), "row 5") && svm_train(&problem, &param) == NULL);

  FILE *file = fopen("large.model", "w");
  fputs("svm_type one_class\nkernel_type linear\nnr_class 2\ntotal_sv 1\nrho 0\nSV\n1 1:1e300\n", file);
  fclose(file);
  model = svm_load_model("large.model");
  CHECK((model == NULL) == (sizeof(VALUE) == sizeof(float)));
  svm_free_and_destroy_model(&model);
}

#ifdef ROW_WEIGHTS
static void bad_weights_are_refused(void) {
  const struct svm_parameter param = parameters(NU_SVC, RBF);
  make_rows(RBF, 0);
  weights[1] = 1000;
  CHECK(strstr(svm_check_parameter(&problem, &param), "infeasible"));
  weights[1] = NAN;
  CHECK(strstr(svm_check_parameter(&problem, &param), "row 2") && svm_train(&problem, &param) == NULL);
  memset(weights, 0, sizeof weights);
  CHECK(strstr(svm_check_parameter(&problem, &param), "weight above 0") && svm_train(&problem, &param) == NULL);
}
#endif

int main(void) {
  open_libsvm();
  for (int svm_type = C_SVC; svm_type <= NU_SVR; svm_type++) training_and_files_agree_with_libsvm(svm_type, RBF, 0);
  training_and_files_agree_with_libsvm(C_SVC, RBF, 1);
  training_and_files_agree_with_libsvm(C_SVC, LINEAR, 0);
  training_and_files_agree_with_libsvm(EPSILON_SVR, POLY, 1);
  training_and_files_agree_with_libsvm(C_SVC, PRECOMPUTED, 0);
  cross_validation_agrees_with_libsvm(RBF);
  cross_validation_agrees_with_libsvm(PRECOMPUTED);
  bad_rows_are_refused_by_name();
#ifdef ROW_WEIGHTS
  bad_weights_are_refused();
#endif
  return 0;
}
