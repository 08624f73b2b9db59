/* Rows may come in any order of indices, and svm_check_parameter refuses whatever svm_train does. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "check.h"
#include "svm.h"

#ifdef _WIN32
#define free_text svm_free_memory
#else
#define free_text free
#endif

enum { ROWS = 30, FEATURES = 3 };

struct data {
  struct svm_node nodes[ROWS][FEATURES + 1], *rows[ROWS];
  double labels[ROWS];
  struct svm_problem problem;
};

static const struct svm_parameter defaults = {
    .kernel_type = RBF, .degree = 2, .gamma = 0.5, .cache_size = 1, .eps = 1e-3, .C = 1, .nu = 0.5};

static void ignore_fragment(const char *text) { (void)text; }

/* Each row's nodes are rotated by `turn` places. Odd and even rows differ in their middle index. */
static void fill(struct data *data, int turn, int last_index, double offset) {
  for (int row = 0; row < ROWS; row++) {
    const struct svm_node sorted[] = {
        {1, offset + row % 3 + sin(row)}, {2 + row % 2, cos(3.0 * row)}, {last_index, sin(7.0 * row)}};
    for (int at = 0; at < FEATURES; at++) data->nodes[row][at] = sorted[(at + turn) % FEATURES];
    data->nodes[row][FEATURES].index = -1;
    data->rows[row] = data->nodes[row];
    data->labels[row] = row % 3 == 0;
  }
  data->problem = (struct svm_problem){ROWS, data->labels, data->rows};
}

static void turned_rows_mean_what_sorted_rows_mean(int kernel_type, int last_index, double offset) {
  struct data sorted, turned;
  struct svm_parameter param = defaults;
  param.kernel_type = kernel_type;
  fill(&sorted, 0, last_index, offset);
  fill(&turned, 1, last_index, offset);
  CHECK(svm_check_parameter(&turned.problem, &param) == NULL);
  struct svm_model *expected = svm_train(&sorted.problem, &param), *model = svm_train(&turned.problem, &param);
  for (int row = 0; row < ROWS; row++) {
    double expected_value, value;
    svm_predict_values(expected, sorted.rows[row], &expected_value);
    svm_predict_values(model, turned.rows[row], &value);
    CHECK(fabs(value - expected_value) < 1e-9);
  }
  CHECK(turned.rows[0][0].index == 2 && model->SV[0] == turned.rows[model->sv_indices[0] - 1]);

  char *expected_text = svm_save_model_to_memory(expected, NULL), *text = svm_save_model_to_memory(model, NULL);
  CHECK(strcmp(text, expected_text) == 0);
  free_text(text);
  free_text(expected_text);
  svm_free_and_destroy_model(&model);
  svm_free_and_destroy_model(&expected);
}

static void both_refuse(const struct data *data, const struct svm_parameter *param, const char *cause) {
  const char *message = svm_check_parameter(&data->problem, param);
  CHECK(message != NULL && strstr(message, cause) != NULL);
  CHECK(svm_train(&data->problem, param) == NULL);
}

static void bad_data_is_refused_first(void) {
  struct data data;
  fill(&data, 1, 9, 0);
  data.rows[4][1].value = NAN;
  both_refuse(&data, &defaults, "row 5 (counting from 1) has the value NaN at index 9");
  data.rows[4][1] = data.rows[4][2];
  both_refuse(&data, &defaults, "row 5 (counting from 1) has the index 1 twice");
  data.rows[4][1].index = -2;
  both_refuse(&data, &defaults, "row 5 (counting from 1) has the negative index -2");
  data.rows[4] = NULL;
  both_refuse(&data, &defaults, "row 5 (counting from 1) is NULL");

  fill(&data, 0, 9, 0);
  struct svm_parameter param = defaults;
  param.kernel_type = PRECOMPUTED;
  both_refuse(&data, &param, "row 1 (counting from 1) does not begin with a serial number");
  fill(&data, 0, 9, 10);
  both_refuse(&data, &param, "row 1 (counting from 1) has no finite kernel value");
  data.labels[2] = NAN;
  both_refuse(&data, &defaults, "the label of row 3");
  data.problem.l = 0;
  both_refuse(&data, &defaults, "no rows");
}

/* Whether such a value is refused matters less than that the two functions agree. */
static void extreme_parameters_are_refused_first_or_train(int svm_type, int kernel_type) {
  const double extremes[] = {0, -1, INFINITY, NAN};
  struct data data;
  fill(&data, 0, 9, 0);
  struct svm_parameter param;
  double weight;
  double *const fields[] = {&param.gamma, &param.coef0, &param.cache_size, &param.eps,
                            &param.C,     &param.nu,    &param.p,          &weight};
  for (size_t field = 0; field < sizeof fields / sizeof *fields; field++) {
    for (size_t extreme = 0; extreme < sizeof extremes / sizeof *extremes; extreme++) {
      /* A hard margin on rows that overlap has no optimum, and runs to the limit of steps. */
      if (fields[field] == &param.C && isinf(extremes[extreme])) continue;
      param = defaults;
      param.svm_type = svm_type;
      param.kernel_type = kernel_type;
      param.nr_weight = 1;
      param.weight_label = (int[]){1};
      param.weight = &weight;
      weight = 1;
      *fields[field] = extremes[extreme];
      if (svm_check_parameter(&data.problem, &param) != NULL) continue;
      struct svm_model *model = svm_train(&data.problem, &param);
      CHECK(model != NULL);
      svm_free_and_destroy_model(&model);
    }
  }
  param = defaults;
  param.kernel_type = POLY;
  param.degree = INT_MAX;
  both_refuse(&data, &param, "degree");
}

static void a_refused_row_leaves_no_earlier_answer(int svm_type) {
  struct data data;
  struct svm_parameter param = defaults;
  param.svm_type = svm_type;
  param.probability = svm_type == C_SVC;
  fill(&data, 0, 9, 0);
  for (int row = 0; row < ROWS; row++) data.labels[row] = row % 3;
  struct svm_model *model = svm_train(&data.problem, &param);
  const struct svm_node repeated[] = {{1, 1}, {1, 2}, {-1, 0}};
  const int count = svm_type <= NU_SVC ? 3 : 1;
  double values[] = {7, 7, 7, 7}, probabilities[] = {7, 7, 7, 7};
  CHECK(isnan(svm_predict_values(model, repeated, values)));
  CHECK(isnan(svm_predict_probability(model, repeated, probabilities)));
  for (int at = 0; at < 4; at++) {
    CHECK(at < count ? isnan(values[at]) != 0 : values[at] == 7);
    CHECK(at < count && param.probability ? isnan(probabilities[at]) != 0 : probabilities[at] == 7);
  }
  svm_free_and_destroy_model(&model);
}

/* The solver's tolerance is all that may differ. */
static void timestamps_move_no_decision_value(int kernel_type) {
  struct data near, far;
  struct svm_parameter param = defaults;
  param.kernel_type = kernel_type;
  fill(&near, 0, 9, 0);
  fill(&far, 0, 9, 1.7e9);
  struct svm_model *expected = svm_train(&near.problem, &param), *model = svm_train(&far.problem, &param);
  for (int row = 0; row < ROWS; row++) {
    double expected_value, value;
    svm_predict_values(expected, near.rows[row], &expected_value);
    svm_predict_values(model, far.rows[row], &value);
    CHECK(fabs(value - expected_value) < 0.02);
  }
  svm_free_and_destroy_model(&model);
  svm_free_and_destroy_model(&expected);
}

int main(void) {
  svm_set_print_string_function(ignore_fragment);
  for (int kernel_type = LINEAR; kernel_type <= SIGMOID; kernel_type++) {
    turned_rows_mean_what_sorted_rows_mean(kernel_type, 9, 0);
  }
  /* Prediction takes other paths for a huge index, and for rows far from the origin. */
  turned_rows_mean_what_sorted_rows_mean(RBF, 1 << 30, 0);
  turned_rows_mean_what_sorted_rows_mean(RBF, 9, 1000);
  timestamps_move_no_decision_value(LINEAR);
  timestamps_move_no_decision_value(RBF);
  bad_data_is_refused_first();
  for (int svm_type = C_SVC; svm_type <= NU_SVR; svm_type++) {
    a_refused_row_leaves_no_earlier_answer(svm_type);
    extreme_parameters_are_refused_first_or_train(svm_type, RBF);
    extreme_parameters_are_refused_first_or_train(svm_type, POLY);
  }
  return 0;
}
