// Bad input gives a status, and a message that names the cause.
#include "sample.h"

static Sample sample;
static double out[3 * ROWS];

#define IS_NULL(call, name) FAILS(call, SVMO_ERROR_ARGUMENT, name " is NULL")

static void null_pointers(svmo_data *data, svmo_params *params, const svmo_model *model) {
  svmo_data *new_data = NULL;
  svmo_model *new_model = NULL;
  svmo_scores *scores = NULL;
  size_t count;
  IS_NULL(svmo_data_create_dense(1, 1, SVMO_F64, NULL, 1, 1, 1, &new_data), "values");
  IS_NULL(svmo_data_create_dense(1, 1, SVMO_F64, out, 1, 1, 1, NULL), "data");
  IS_NULL(svmo_data_create_sparse(1, 1, SVMO_F64, NULL, 0, SVMO_CSR, SVMO_I32, NULL, NULL, 0, &new_data), "starts");
  IS_NULL(svmo_data_set_labels(data, NULL, ROWS), "labels");
  IS_NULL(svmo_data_set_weights(NULL, out, ROWS), "data");
  IS_NULL(svmo_params_create("c-svc", NULL), "params");
  IS_NULL(svmo_params_set_number(params, NULL, 1), "name");
  IS_NULL(svmo_params_set_text(params, "kernel", NULL), "value");
  IS_NULL(svmo_fit(NULL, params, &new_model), "data");
  IS_NULL(svmo_fit(data, NULL, &new_model), "params");
  IS_NULL(svmo_fit(data, params, NULL), "model");
  IS_NULL(svmo_predict(NULL, data, 0, out, ROWS), "model");
  IS_NULL(svmo_predict(model, data, 0, NULL, ROWS), "predictions");
  IS_NULL(svmo_predict_row(model, NULL, FEATURES, out, NULL, 0), "features");
  IS_NULL(svmo_predict_row(model, sample.x[0], FEATURES, out, NULL, 3), "decision_values");
  IS_NULL(svmo_model_report(NULL, NULL, NULL, NULL, NULL), "model");
  IS_NULL(svmo_model_save(model, NULL), "path");
  IS_NULL(svmo_model_from_bytes(NULL, 9, &new_model), "bytes");
  IS_NULL(svmo_evaluate(model, NULL, 0, &scores), "data");
  IS_NULL(svmo_tune(data, params, NULL, 3, NULL, NULL), "tuning");
  IS_NULL(svmo_method_names(NULL, &count), "names");
  CHECK(new_data == NULL && new_model == NULL && scores == NULL);
  svmo_data_free(NULL);
  svmo_params_free(NULL);
  svmo_model_free(NULL);
  svmo_scores_free(NULL);
  svmo_tuning_free(NULL);
}

static void values_that_are_not_finite(svmo_data *data, const svmo_model *model) {
  Sample spoilt = sample;
  spoilt.x[6][2] = NAN;
  spoilt.y[4] = INFINITY;
  svmo_data *new_data;
  FAILS(svmo_data_create_dense(ROWS, FEATURES, SVMO_F64, spoilt.x, ENTRIES, FEATURES, 1, &new_data), SVMO_ERROR_DATA,
        "row 7, column 3");
  FAILS(svmo_predict_row(model, spoilt.x[6], FEATURES, out, NULL, 0), SVMO_ERROR_DATA, "entry 3");
  FAILS(svmo_data_set_labels(data, spoilt.y, ROWS), SVMO_ERROR_DATA, "label of row 5");
  spoilt.y[4] = -1;
  FAILS(svmo_data_set_weights(data, spoilt.y, ROWS), SVMO_ERROR_DATA, "weight of row 5");
  const double *labels;
  OK(svmo_data_info(data, NULL, NULL, &labels));
  CHECK(labels[4] == sample.y[4]);
}

static void wrong_dense_shapes(svmo_data *data, const svmo_model *model) {
  svmo_data *other;
  FAILS(svmo_data_create_dense(3, 2, SVMO_F64, out, 5, 2, 1, &other), SVMO_ERROR_ARGUMENT, "past the 5 given");
  FAILS(svmo_data_create_dense(3, 2, SVMO_F64, out, 6, SIZE_MAX, 1, &other), SVMO_ERROR_ARGUMENT, "strides");
  FAILS(svmo_data_create_dense(SIZE_MAX, 2, SVMO_F64, out, 6, 2, 1, &other), SVMO_ERROR_ARGUMENT, "limit");
  FAILS(svmo_data_create_dense(3, 2, SVMO_F64, out, SIZE_MAX, 2, 1, &other), SVMO_ERROR_ARGUMENT, "cannot have");
  FAILS(svmo_data_create_dense(3, 2, SVMO_I32, out, 6, 2, 1, &other), SVMO_ERROR_ARGUMENT, "value_type");
  FAILS(svmo_data_create_dense(3, 2, SVMO_F64, (char *)out + 1, 6, 2, 1, &other), SVMO_ERROR_ARGUMENT, "aligned");
  FAILS(svmo_data_set_labels(data, sample.y, 7), SVMO_ERROR_DATA, "7 labels for 90 rows");
  FAILS(svmo_predict_row(model, sample.x[0], 3, out, NULL, 0), SVMO_ERROR_DATA, "3 features");

  svmo_model *unfit;
  OK(svmo_data_create_dense(3, 2, SVMO_F64, sample.x, 6, 2, 1, &other));
  FAILS(svmo_predict(model, other, 0, out, 3), SVMO_ERROR_DATA, "2 features, but the model has 4");
  FAILS(try_fit(other, PARAMS("cost", "1"), &unfit), SVMO_ERROR_DATA, "needs labels");
  svmo_data_free(other);

  OK(svmo_data_create_dense(0, FEATURES, SVMO_F64, NULL, 0, FEATURES, 1, &other));
  OK(svmo_predict(model, other, 0, NULL, 0));
  OK(svmo_predict_decision_values(model, other, 0, NULL, 0));
  FAILS(try_fit(other, PARAMS("cost", "1"), &unfit), SVMO_ERROR_DATA, "no rows");
  svmo_data_free(other);
}

static svmo_status two_by_three(int layout, int32_t last_start, int32_t last_index, size_t base) {
  const int32_t starts[] = {0, 1, last_start}, indices[] = {0, 1, last_index};
  svmo_data *data = NULL;
  const svmo_status status =
      svmo_data_create_sparse(2, 3, SVMO_F64, sample.y, 3, layout, SVMO_I32, starts, indices, base, &data);
  svmo_data_free(data);
  return status;
}

static void wrong_sparse_shapes(const svmo_model *model) {
  OK(two_by_three(SVMO_CSR, 3, 2, 0));
  FAILS(two_by_three(0, 3, 2, 0), SVMO_ERROR_ARGUMENT, "layout");
  FAILS(two_by_three(SVMO_CSR, 4, 2, 0), SVMO_ERROR_DATA, "starts[2] points past");
  FAILS(two_by_three(SVMO_CSR, 0, 2, 0), SVMO_ERROR_DATA, "starts[2] is below");
  FAILS(two_by_three(SVMO_CSR, 3, 3, 0), SVMO_ERROR_DATA, "indices[2]");
  FAILS(two_by_three(SVMO_CSR, 3, -1, 0), SVMO_ERROR_DATA, "indices[2]");
  FAILS(two_by_three(SVMO_CSR, 3, 1, 0), SVMO_ERROR_DATA, "repeated");
  FAILS(two_by_three(SVMO_CSR, 3, 2, 1), SVMO_ERROR_DATA, "starts[0] must be 1");
  FAILS(svmo_predict_sparse_row(model, (uint32_t[]){2, 1}, sample.y, 2, out, NULL, 0), SVMO_ERROR_DATA, "ascend");
}

static void short_buffers(const svmo_data *data, const svmo_params *params, const svmo_model *model) {
  svmo_scores *scores;
  FAILS(svmo_predict(model, data, 0, out, ROWS - 1), SVMO_ERROR_ARGUMENT, "room for 89 items, and 90 are needed");
  FAILS(svmo_predict_decision_values(model, data, 0, out, ROWS), SVMO_ERROR_ARGUMENT, "270 are needed");
  FAILS(svmo_predict_probabilities(model, data, 0, out, ROWS), SVMO_ERROR_ARGUMENT, "270 are needed");
  FAILS(svmo_predict_row(model, sample.x[0], FEATURES, out, out + 1, 2), SVMO_ERROR_ARGUMENT, "3 are needed");
  FAILS(svmo_model_array(model, "intercepts", out, 2, NULL, NULL), SVMO_ERROR_ARGUMENT, "3 are needed");
  FAILS(svmo_model_to_bytes(model, out, 10, NULL), SVMO_ERROR_ARGUMENT, "bytes has room for 10");
  FAILS(svmo_cross_validate(data, params, 3, out, 5, NULL, &scores), SVMO_ERROR_ARGUMENT, "90 are needed");
}

static void wrong_parameters(svmo_params *params) {
  svmo_params *other;
  svmo_model *model;
  svmo_data *uneven = dense_data(sample.x, (double[]){1, 2, 2, 2, 2, 2}, 6);
  FAILS(svmo_params_create("nu-svx", &other), SVMO_ERROR_PARAMETER, "did you mean 'nu-sv");
  FAILS(try_fit(uneven, PARAMS("gama", "1"), &model), SVMO_ERROR_PARAMETER, "did you mean 'gamma'");
  FAILS(try_fit(uneven, PARAMS("kernel", "liner"), &model), SVMO_ERROR_PARAMETER, "did you mean 'linear'");
  FAILS(try_fit(uneven, PARAMS("cost", "-1"), &model), SVMO_ERROR_PARAMETER, "cost must be a number > 0");
  FAILS(try_fit(uneven, PARAMS("method", "nu-svc", "nu", "0.9"), &model), SVMO_ERROR_PARAMETER, "infeasible");
  FAILS(svmo_params_set_text(params, "kernel", "\xff"), SVMO_ERROR_ARGUMENT, "not UTF-8");
  OK(svmo_params_check(params));
  OK(svmo_params_set_number(params, "cost", NAN));
  FAILS(svmo_params_check(params), SVMO_ERROR_PARAMETER, "NaN");
  svmo_data_free(uneven);
}

static void what_is_not_there(const svmo_data *data, const svmo_model *model) {
  svmo_model *other;
  FAILS(svmo_predict_most_probable(model, data, 0, out, ROWS), SVMO_ERROR_UNSUPPORTED, "'probability'");
  FAILS(svmo_predict(model, data, SIZE_MAX, out, ROWS), SVMO_ERROR_ARGUMENT, "threads");
  FAILS(svmo_model_array(model, "intercept", NULL, 0, NULL, NULL), SVMO_ERROR_UNSUPPORTED, "mean 'intercepts'");
  FAILS(svmo_model_load("no/such/model", &other), SVMO_ERROR_IO, "no/such/model");
  FAILS(svmo_model_save(model, "no/such/model"), SVMO_ERROR_IO, "no/such/model");
  FAILS(svmo_model_from_bytes("some words", 10, &other), SVMO_ERROR_FORMAT, "not an svmo model");
}

int main(void) {
  CHECK(strcmp(svmo_last_error(), "") == 0);
  svmo_data *data = sample_data(&sample, 3);
  svmo_params *params = PARAMS("cost", "1");
  svmo_model *model = fit(data, PARAMS("cost", "1"));
  null_pointers(data, params, model);
  values_that_are_not_finite(data, model);
  wrong_dense_shapes(data, model);
  wrong_sparse_shapes(model);
  short_buffers(data, params, model);
  what_is_not_there(data, model);
  wrong_parameters(params);
  svmo_model_free(model);
  svmo_params_free(params);
  svmo_data_free(data);
}
