/* LIBSVM's rules of ownership, hand-built models and threads. Runs on either layout, in a folder it may write to. */
#define _POSIX_C_SOURCE 200809L
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "svm.h"

enum { ROWS = 60, CLASSES = 3, PAIRS = 3, THREADS = 4 };

static struct svm_node nodes[ROWS][3], *rows[ROWS];
static double labels[ROWS];
static const struct svm_problem problem = {ROWS, labels, rows};
static const struct svm_parameter defaults = {
    .svm_type = C_SVC, .kernel_type = RBF, .gamma = 0.5, .cache_size = 1, .eps = 1e-3, .C = 1, .nu = 0.5};

static pthread_t main_thread;
static int fragments;

static void count_fragment(const char *text) {
  CHECK(text != NULL && pthread_equal(pthread_self(), main_thread));
  fragments++;
}

static void ignore_fragment(const char *text) { (void)text; }

static void make_problem(void) {
  for (int row = 0; row < ROWS; row++) {
    labels[row] = 7 - row % CLASSES;
    nodes[row][0] = (struct svm_node){1, row % CLASSES + sin(row)};
    nodes[row][1] = (struct svm_node){4, cos(3.0 * row)};
    nodes[row][2] = (struct svm_node){-1, NAN};
    rows[row] = nodes[row];
  }
}

static void *copy_of(const void *block, size_t bytes) { return memcpy(malloc(bytes), block, bytes); }

static void the_layout_is_libsvm_s(void) {
  const size_t marks = LIBSVM_VERSION >= 330 ? 8 : 0;
  CHECK(libsvm_version == LIBSVM_VERSION);
  CHECK(sizeof(struct svm_parameter) == 104 && sizeof(struct svm_model) == 184 + marks);
  CHECK(offsetof(struct svm_model, probB) == 144 && offsetof(struct svm_model, label) == 160 + marks);
#if LIBSVM_VERSION < 330
  svm_set_num_threads(1);
  CHECK(svm_get_max_threads() == 1);
  svm_set_num_threads(0);
#endif
}

static void a_trained_model_borrows_rows_and_owns_its_arrays(void) {
  struct svm_parameter param = defaults;
  param.probability = param.nr_weight = 1;
  param.weight_label = copy_of(&(int){6}, sizeof(int));
  param.weight = copy_of(&(double){2}, sizeof(double));
  svm_set_print_string_function(count_fragment);
  struct svm_model *model = svm_train(&problem, &param);
  svm_set_print_string_function(ignore_fragment);
  CHECK(fragments > 0 && model->free_sv == 0 && model->param.weight == param.weight);
  CHECK(model->label[0] == 7 && model->label[2] == 5 && svm_check_probability_model(model));
  int indices[ROWS];
  svm_get_sv_indices(model, indices);
  for (int i = 0; i < svm_get_nr_sv(model); i++) CHECK(model->SV[i] == rows[indices[i] - 1]);

  /* Any block may be replaced or removed, and the next call sees it. */
  double before[PAIRS], after[PAIRS], *old = model->sv_coef[1], untouched[CLASSES] = {-1};
  svm_predict_values(model, rows[0], before);
  model->sv_coef[1] = copy_of(old, model->l * sizeof(double));
  free(old);
  free(model->probA);
  model->probA = NULL;
  model->rho[0] += 1;
  svm_predict_values(model, rows[0], after);
  CHECK(fabs(before[0] - 1 - after[0]) < 1e-12 && before[1] == after[1]);
  CHECK(svm_predict_probability(model, rows[0], untouched) == svm_predict(model, rows[0]) && untouched[0] == -1);

  svm_free_model_content(model);
  CHECK(!model->SV && !model->sv_coef && !model->rho && !model->probB && !model->label && !model->sv_indices);
  svm_free_and_destroy_model(&model);
  CHECK(model == NULL && param.weight[0] == 2);
  svm_free_and_destroy_model(&model);
  svm_free_and_destroy_model(NULL);
  svm_destroy_param(&param);
}

static void a_hand_built_model_needs_only_what_it_uses(void) {
  struct svm_node first[] = {{0, 2}, {-1, 0}}, second[] = {{2000000000, 1}, {-1, 0}}, *vectors[] = {first, second};
  double coefficients[] = {1, -1}, *coefficient_rows[] = {coefficients}, rho = 0.5, value;
  struct svm_model *model = malloc(sizeof *model);
  model->param.svm_type = C_SVC;
  model->param.kernel_type = LINEAR;
  model->nr_class = model->l = 2;
  model->SV = vectors;
  model->sv_coef = coefficient_rows;
  model->rho = &rho;
  model->label = (int[]){8, 3};
  model->nSV = (int[]){1, 1};
  CHECK(svm_predict_values(model, first, &value) == 8 && value == 3.5);
  CHECK(svm_predict_values(model, second, &value) == 3 && value == -1.5);
  rho = 4;
  CHECK(svm_predict_values(model, first, &value) == 3 && value == 0);

  /* As LIBSVM.jl does it: absent arrays are empty, not NULL. */
  void *empty = malloc(1);
  model->param.svm_type = EPSILON_SVR;
  model->param.kernel_type = RBF;
  model->param.gamma = 0.2;
  model->label = model->nSV = empty;
  model->probA = model->probB = empty;
  CHECK(fabs(svm_predict(model, first) - (1 - exp(-1) - 4)) < 1e-14);
  CHECK(fabs(svm_predict(model, second) - (exp(-1) - 1 - 4)) < 1e-14);
  free(empty);
  free(model);
}

static void one_class_training_reads_no_labels_and_draws_nothing(void) {
  struct svm_parameter param = defaults;
  param.svm_type = ONE_CLASS;
  const struct svm_problem unlabelled = {ROWS, malloc(1), rows};
  srand(1);
  const int first_draw = rand();
  srand(1);
  CHECK(svm_check_parameter(&unlabelled, &param) == NULL);
  struct svm_model *model = svm_train(&unlabelled, &param);
  int untouched = 99;
  svm_get_labels(model, &untouched);
  CHECK(rand() == first_draw && model->nr_class == 2 && !model->label && !model->nSV && untouched == 99);
  svm_free_and_destroy_model(&model);
  free(unlabelled.y);
}

static void bad_input_gives_no_model_and_no_crash(void) {
  struct svm_parameter param = defaults;
  param.C = NAN;
  CHECK(strcmp(svm_check_parameter(NULL, &param), "C <= 0") == 0 && svm_train(&problem, &param) == NULL);
  struct svm_model *model = svm_train(&problem, &defaults);
  const double kept = nodes[5][1].value;
  double targets[ROWS];
  nodes[5][1].value = NAN;
  svm_cross_validation(&problem, &defaults, 3, targets);
  CHECK(svm_train(&problem, &defaults) == NULL && isnan(targets[0]) && isnan(svm_predict(model, rows[5])));
  nodes[5][1].value = kept;
  model->nSV[0] += 1;
  CHECK(isnan(svm_predict(model, rows[0])) && svm_save_model("unsaved", model) == -1);
  CHECK(isnan(svm_predict(NULL, rows[0])) && svm_load_model("unsaved") == NULL);
  svm_free_and_destroy_model(&model);
}

static void *use_shared_model(void *shared) {
  struct svm_model *trained = svm_train(&problem, &defaults), *loaded = svm_load_model("model");
  CHECK(loaded && loaded->free_sv == 1 && !loaded->sv_indices && loaded->SV[1] == loaded->SV[0] + 3);
  for (int row = 0; row < ROWS; row++) {
    double expected[PAIRS], values[PAIRS];
    svm_predict_values(shared, rows[row], expected);
    svm_predict_values(trained, rows[row], values);
    CHECK(memcmp(values, expected, sizeof values) == 0);
    svm_predict_values(loaded, rows[row], values);
    for (int pair = 0; pair < PAIRS; pair++) CHECK(fabs(values[pair] - expected[pair]) < 1e-6);
  }
  svm_free_and_destroy_model(&trained);
  svm_free_and_destroy_model(&loaded);
  return NULL;
}

static void threads_train_load_and_predict_at_once(void) {
  struct svm_model *shared = svm_train(&problem, &defaults);
  pthread_t threads[THREADS];
  CHECK(svm_save_model("model", shared) == 0);
  for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, use_shared_model, shared) == 0);
  for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
  svm_free_and_destroy_model(&shared);
}

/* The argument, if any, is a locale that writes a comma for the decimal point. */
int main(int count, char **arguments) {
  if (count > 1) CHECK(setlocale(LC_NUMERIC, arguments[1]) && *localeconv()->decimal_point == ',');
  main_thread = pthread_self();
  make_problem();
  the_layout_is_libsvm_s();
  a_trained_model_borrows_rows_and_owns_its_arrays();
  a_hand_built_model_needs_only_what_it_uses();
  one_class_training_reads_no_labels_and_draws_nothing();
  bad_input_gives_no_model_and_no_crash();
  threads_train_load_and_predict_at_once();
  return 0;
}
