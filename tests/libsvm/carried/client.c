/* A project that carries its own svm.h, of any release. It is both C99 and C++98, and writes to its folder.
 *
 * Most problems have the rows x = 0 and x = 2, and the widest margin between those is |x - 1|. */
#include <math.h>
#include <string.h>

#include "../check.h"
#include "svm.h"

#ifdef IN_NAMESPACE
using namespace outer::inner;
#endif

#ifdef __cplusplus
extern "C" {
#endif
char *svm_save_model_to_memory(const struct svm_model *model, size_t *length);
struct svm_model *svm_load_model_from_memory(const char *text, size_t length);
#ifdef __cplusplus
}
#endif

static struct svm_node at_0[] = {{1, 0}, {-1, 0}};
static struct svm_node at_2[] = {{1, 2}, {-1, 0}};
static struct svm_node at_5[] = {{1, 5}, {-1, 0}};
static int fragments;

static void count_fragment(const char *text) { fragments += text != NULL; }

static int is_near(double value, double expected) { return fabs(value - expected) < 1e-5; }

static double decision_value(const struct svm_model *model, const struct svm_node *row) {
  double value;
  svm_predict_values(model, row, &value);
  return value;
}

static void destroy(struct svm_model *model) {
#if LIBSVM_VERSION >= 310
  svm_free_and_destroy_model(&model);
  CHECK(model == NULL);
#else
  svm_destroy_model(model);
#endif
}

static struct svm_parameter linear(int svm_type) {
  struct svm_parameter param;
  memset(&param, 0, sizeof param);
  param.svm_type = svm_type;
  param.kernel_type = LINEAR;
  param.cache_size = 1;
  param.eps = 1e-6;
  param.C = 10;
  param.nu = 0.5;
#ifdef OWN_FIELDS
  param.verbosity = 3;
#endif
  return param;
}

static struct svm_model *train_on_two_rows(double label_at_0, double label_at_2, const struct svm_parameter *param) {
  struct svm_node *rows[] = {at_0, at_2};
  double labels[] = {label_at_0, label_at_2};
  const struct svm_problem problem = {2, labels, rows};
  CHECK(svm_check_parameter(&problem, param) == NULL);
  return svm_train(&problem, param);
}

static void a_trained_model_has_the_header_s_layout(void) {
  const struct svm_parameter param = linear(C_SVC);
  struct svm_model *model = train_on_two_rows(7, 9, &param);
  int labels[2];
  svm_get_labels(model, labels);
  CHECK(labels[0] == 7 && labels[1] == 9 && svm_get_nr_class(model) == 2 && svm_get_svm_type(model) == C_SVC);
  CHECK(svm_predict(model, at_5) == 9 && is_near(decision_value(model, at_5), -4));
#if LIBSVM_VERSION >= 300
  CHECK(model->label[0] == 7 && model->nSV[1] == 1 && model->SV[1] == at_2 && model->free_sv == 0);
  CHECK(is_near(model->sv_coef[0][0], 0.5) && is_near(model->rho[0], -1) && model->param.C == 10);
#endif
#if LIBSVM_VERSION >= 313
  int indices[2];
  svm_get_sv_indices(model, indices);
  CHECK(svm_get_nr_sv(model) == 2 && indices[1] == 2 && model->sv_indices[0] == 1);
#endif
#ifdef OWN_FIELDS
  CHECK(model->param.verbosity == 3 && model->name == NULL);
#endif
  destroy(model);
}

static void minus_one_then_plus_one_have_the_release_s_order(void) {
  const struct svm_parameter param = linear(C_SVC);
  struct svm_model *model = train_on_two_rows(-1, 1, &param);
  const int first = LIBSVM_VERSION >= 317 ? 1 : -1;
  int labels[2];
  svm_get_labels(model, labels);
  CHECK(labels[0] == first && is_near(decision_value(model, at_5), 4 * first) && svm_predict(model, at_5) == 1);
  destroy(model);
}

static void class_weights_are_used_and_freed(void) {
  struct svm_parameter param = linear(C_SVC);
  param.nr_weight = 1;
  param.weight_label = (int *)malloc(sizeof(int));
  param.weight = (double *)malloc(sizeof(double));
  param.weight_label[0] = 9;
  param.weight[0] = 0.01;
  /* Both coefficients stop at the bound 0.1, so the slope is 0.2. */
  struct svm_model *model = train_on_two_rows(7, 9, &param);
  CHECK(is_near(decision_value(model, at_0) - decision_value(model, at_5), 1));
  destroy(model);
  svm_destroy_param(&param);
}

static void probabilities_and_cross_validation(void) {
  enum { ROWS = 40 };
  struct svm_node nodes[ROWS][2], *rows[ROWS];
  double labels[ROWS], predictions[ROWS], probabilities[2];
  for (int row = 0; row < ROWS; row++) {
    labels[row] = row % 2;
    nodes[row][0].index = 1;
    nodes[row][0].value = 1 + 4 * labels[row] + 0.01 * row;
    nodes[row][1].index = -1;
    rows[row] = nodes[row];
  }
  const struct svm_problem problem = {ROWS, labels, rows};
  struct svm_parameter param = linear(C_SVC);
  svm_cross_validation(&problem, &param, 4, predictions);
  for (int row = 0; row < ROWS; row++) CHECK(predictions[row] == labels[row]);

  param.probability = 1;
  struct svm_model *model = svm_train(&problem, &param);
  CHECK(svm_check_probability_model(model) && svm_predict_probability(model, at_5, probabilities) == 1);
  CHECK(probabilities[1] > 0.8 && is_near(probabilities[0] + probabilities[1], 1));
  destroy(model);

  param.svm_type = EPSILON_SVR;
  model = svm_train(&problem, &param);
  CHECK(svm_get_svr_probability(model) > 0);
  destroy(model);

  param.svm_type = ONE_CLASS;
  CHECK((svm_check_parameter(&problem, &param) == NULL) == (LIBSVM_VERSION >= 330));
  model = svm_train(&problem, &param);
  CHECK(svm_check_probability_model(model) == (LIBSVM_VERSION >= 330));
  destroy(model);
}

static void a_model_goes_through_a_file_and_through_memory(void) {
  static const char text[] =
      "svm_type c_svc\nkernel_type linear\nnr_class 2\ntotal_sv 2\nrho -1\nlabel 7 9\nnr_sv 1 1\nSV\n"
      "0.5 1:0 \n-0.5 1:2 \n";
  struct svm_model *model = svm_load_model_from_memory(text, strlen(text));
  CHECK(decision_value(model, at_5) == -4 && svm_save_model("carried.model", model) == 0);
  destroy(model);

  size_t length;
  model = svm_load_model("carried.model");
  char *saved = svm_save_model_to_memory(model, &length);
  CHECK(length == strlen(text) && strcmp(saved, text) == 0);
  free(saved);
  destroy(model);
  CHECK(svm_load_model_from_memory(text, strlen(text) / 2) == NULL && svm_load_model("absent") == NULL);
  CHECK(svm_save_model_to_memory(NULL, &length) == NULL && length == 0);
}

#if LIBSVM_VERSION >= 300
/* The block is exactly the header's size, and what LIBSVM would not read stays unset. */
static void a_hand_built_model_predicts_and_is_freed(void) {
  struct svm_model *model = (struct svm_model *)malloc(sizeof *model);
  model->param.svm_type = EPSILON_SVR;
  model->param.kernel_type = LINEAR;
  model->nr_class = 2;
  model->l = 1;
  model->SV = (struct svm_node **)malloc(sizeof *model->SV);
  model->SV[0] = (struct svm_node *)memcpy(malloc(sizeof at_2), at_2, sizeof at_2);
  model->sv_coef = (double **)malloc(sizeof *model->sv_coef);
  model->sv_coef[0] = (double *)malloc(sizeof(double));
  model->sv_coef[0][0] = 3;
  model->rho = (double *)calloc(1, sizeof(double));
  CHECK(svm_predict(model, at_5) == 30);

  model->probA = model->probB = NULL;
  model->label = model->nSV = NULL;
  model->free_sv = 1;
#if LIBSVM_VERSION >= 313
  model->sv_indices = NULL;
#endif
#if LIBSVM_VERSION >= 330
  model->prob_density_marks = NULL;
#endif
  svm_free_model_content(model);
  CHECK(model->SV == NULL && model->rho == NULL);
  svm_free_and_destroy_model(&model);
}
#endif

int main(void) {
#if LIBSVM_VERSION >= 291
  svm_set_print_string_function(count_fragment);
#elif LIBSVM_VERSION >= 289
  svm_print_string = count_fragment;
#else
  (void)count_fragment;
#endif
  a_trained_model_has_the_header_s_layout();
  minus_one_then_plus_one_have_the_release_s_order();
  class_weights_are_used_and_freed();
  probabilities_and_cross_validation();
  a_model_goes_through_a_file_and_through_memory();
#if LIBSVM_VERSION >= 300
  a_hand_built_model_predicts_and_is_freed();
#endif
#if LIBSVM_VERSION >= 289
  CHECK(libsvm_version == LIBSVM_VERSION && fragments > 0);
#endif
  return 0;
}
