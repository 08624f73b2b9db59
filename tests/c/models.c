// What a model reports is enough to recompute its predictions, and survives saving.
#include "sample.h"

enum { CLASSES = 3, PAIRS = 3 };

static Sample sample;

static double rbf(double gamma, const double *a, const double *b) {
  double distance = 0;
  for (int column = 0; column < FEATURES; column++) distance += pow(a[column] - b[column], 2);
  return exp(-gamma * distance);
}

static double chosen_gamma(const svmo_model *model) {
  svmo_params *params;
  const double *numbers;
  OK(svmo_model_params(model, &params));
  OK(svmo_params_get(params, "gamma", NULL, &numbers, NULL));
  const double gamma = numbers[0];
  svmo_params_free(params);
  return gamma;
}

static void facts_describe_it(const svmo_model *model) {
  svmo_task task;
  svmo_ending ending;
  size_t features, outputs, count;
  bool is_pairwise, has_probabilities;
  double gap, objective;
  uint64_t iterations;
  const double *classes;
  const char *const *names;
  OK(svmo_model_info(model, &task, &features, &outputs, &is_pairwise, &has_probabilities));
  CHECK(task == SVMO_CLASSIFICATION && features == FEATURES && outputs == PAIRS && is_pairwise && has_probabilities);
  OK(svmo_model_classes(model, &classes, &count));
  CHECK(count == CLASSES && classes[0] == 1 && classes[2] == 3);
  OK(svmo_model_report(model, &ending, &gap, &objective, &iterations));
  CHECK(ending == SVMO_CONVERGED && gap <= 0.001 && objective < 0 && iterations > 0);
  OK(svmo_model_array_names(model, &names, &count));
  CHECK(names[count] == NULL && has_name(names, "support-vectors") && !has_name(names, "weights"));
}

static void arrays_give_the_decision_values(const svmo_model *model, const svmo_data *data) {
  double support[ROWS], coefficients[PAIRS * ROWS], intercepts[PAIRS], values[ROWS * PAIRS];
  size_t pairs, vectors;
  OK(svmo_model_array(model, "support-rows", support, ROWS, NULL, NULL));
  OK(svmo_model_array(model, "dual-coefficients", coefficients, PAIRS * ROWS, &pairs, &vectors));
  OK(svmo_model_array(model, "intercepts", intercepts, PAIRS, NULL, NULL));
  OK(svmo_predict_decision_values(model, data, 0, values, ROWS * PAIRS));
  CHECK(pairs == PAIRS);
  const double gamma = chosen_gamma(model);
  for (size_t row = 0; row < ROWS; row++) {
    for (size_t pair = 0; pair < PAIRS; pair++) {
      double sum = intercepts[pair];
      for (size_t vector = 0; vector < vectors; vector++) {
        sum += coefficients[pair * vectors + vector] * rbf(gamma, sample.x[row], sample.x[(size_t)support[vector]]);
      }
      NEAR(values[row * PAIRS + pair], sum, 1e-9);
    }
  }
}

static void single_rows_agree_with_the_batch(const svmo_model *model, const svmo_data *data) {
  double labels[ROWS], values[ROWS * PAIRS], label, dense[PAIRS], sparse[PAIRS];
  OK(svmo_predict(model, data, 1, labels, ROWS));
  OK(svmo_predict_decision_values(model, data, 2, values, ROWS * PAIRS));
  for (size_t row = 0; row < ROWS; row++) {
    OK(svmo_predict_row(model, sample.x[row], FEATURES, &label, dense, PAIRS));
    CHECK(label == labels[row]);
    OK(svmo_predict_sparse_row(model, (uint32_t[]){0, 1, 2, 3}, sample.x[row], FEATURES, &label, sparse, PAIRS));
    CHECK(label == labels[row]);
    for (size_t pair = 0; pair < PAIRS; pair++) {
      NEAR(dense[pair], values[row * PAIRS + pair], 1e-9);
      NEAR(sparse[pair], values[row * PAIRS + pair], 1e-9);
    }
  }
}

static void the_most_probable_label_has_the_greatest_probability(const svmo_model *model, const svmo_data *data) {
  double probabilities[ROWS * CLASSES], labels[ROWS];
  OK(svmo_predict_probabilities(model, data, 0, probabilities, ROWS * CLASSES));
  OK(svmo_predict_most_probable(model, data, 0, labels, ROWS));
  for (size_t row = 0; row < ROWS; row++) {
    const double *own = probabilities + row * CLASSES;
    NEAR(own[0] + own[1] + own[2], 1, 1e-9);
    CHECK(own[(int)labels[row] - 1] == fmax(own[0], fmax(own[1], own[2])));
  }
}

static void libsvm_files_keep_the_decision_values(const svmo_model *model, const svmo_data *data) {
  double before[ROWS * PAIRS], after[ROWS * PAIRS];
  svmo_model *imported, *scaled = fit(data, PARAMS("scale", "true"));
  OK(svmo_model_export_libsvm(model, "models.libsvm"));
  OK(svmo_model_export_libsvm(scaled, "scaled.libsvm"));
  CHECK(remove("scaled.libsvm") == 0 && remove("scaled.libsvm.range") == 0);
  FAILS(svmo_model_load("models.libsvm", &imported), SVMO_ERROR_FORMAT, "LIBSVM");
  OK(svmo_model_import_libsvm("models.libsvm", &imported));
  OK(svmo_predict_decision_values(model, data, 0, before, ROWS * PAIRS));
  OK(svmo_predict_decision_values(imported, data, 0, after, ROWS * PAIRS));
  for (size_t at = 0; at < ROWS * PAIRS; at++) NEAR(before[at], after[at], 1e-9);
  svmo_model_free(imported);
  svmo_model_free(scaled);
}

// A name may be any bytes, except on Windows.
#ifdef _WIN32
#define ODD_NAME "models.svmo"
#else
#define ODD_NAME "models-\xff.svmo"
#endif

// Frees `model`.
static void saving_loses_nothing(svmo_model *model) {
  static char bytes[1 << 16];
  size_t size;
  svmo_model *from_file, *from_memory;
  OK(svmo_model_save(model, ODD_NAME));
  OK(svmo_model_load(ODD_NAME, &from_file));
  CHECK(remove(ODD_NAME) == 0);
  OK(svmo_model_to_bytes(model, bytes, sizeof bytes, &size));
  FAILS(svmo_model_from_bytes(bytes, size - 1, &from_memory), SVMO_ERROR_FORMAT, "cut short");
  OK(svmo_model_from_bytes(bytes, size, &from_memory));
  const uint64_t expected = fingerprint(model);
  CHECK(fingerprint(from_file) == expected && fingerprint(from_memory) == expected);
}

int main(void) {
  svmo_data *data = sample_data(&sample, CLASSES);
  svmo_model *model = fit(data, PARAMS("probability", "true"));
  facts_describe_it(model);
  arrays_give_the_decision_values(model, data);
  single_rows_agree_with_the_batch(model, data);
  the_most_probable_label_has_the_greatest_probability(model, data);
  libsvm_files_keep_the_decision_values(model, data);
  saving_loses_nothing(model);
  svmo_data_free(data);
}
