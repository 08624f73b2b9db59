// Borrowed data gives the model of a copy, and the model outlives the array.
#include "sample.h"

static Sample sample;

static uint64_t from_borrowed(svmo_type type, size_t row_stride, size_t column_stride, const char *kernel) {
  double *doubles = malloc(ENTRIES * sizeof *doubles);
  float *floats = malloc(ENTRIES * sizeof *floats);
  for (size_t row = 0; row < ROWS; row++) {
    for (size_t column = 0; column < FEATURES; column++) {
      const size_t at = row * row_stride + column * column_stride;
      doubles[at] = floats[at] = (float)sample.x[row][column];
    }
  }
  svmo_data *data;
  const void *values = type == SVMO_F64 ? (void *)doubles : (void *)floats;
  OK(svmo_data_borrow_dense(ROWS, FEATURES, type, values, ENTRIES, row_stride, column_stride, &data));
  OK(svmo_data_set_labels(data, sample.y, ROWS));
  // So small a cost makes every row a support vector.
  svmo_model *model = fit(data, PARAMS("cost", "0.001", "kernel", kernel));
  svmo_data_free(data);
  free(doubles);
  free(floats);
  return fingerprint(model);
}

int main(void) {
  svmo_data *copy = sample_data(&sample, 2);
  const char *kernels[] = {"rbf", "linear"};
  for (size_t at = 0; at < 2; at++) {
    const uint64_t expected = fingerprint(fit(copy, PARAMS("cost", "0.001", "kernel", kernels[at])));
    CHECK(from_borrowed(SVMO_F64, FEATURES, 1, kernels[at]) == expected);
    CHECK(from_borrowed(SVMO_F32, FEATURES, 1, kernels[at]) == expected);
    CHECK(from_borrowed(SVMO_F64, 1, ROWS, kernels[at]) == expected);
  }
  svmo_data_free(copy);

  const double faulty[] = {1, 2, 3, INFINITY};
  svmo_data *data;
  CHECK(svmo_data_borrow_dense(2, 2, SVMO_F64, faulty, 4, 2, 1, &data) == SVMO_ERROR_DATA);
  CHECK(strstr(svmo_last_error(), "row 2, column 2") != NULL);
  CHECK(svmo_data_borrow_dense(2, 2, SVMO_F64, faulty, 3, 2, 1, &data) == SVMO_ERROR_ARGUMENT);
}
