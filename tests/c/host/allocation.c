// After svmo_model_prepare(), predicting one row allocates nothing. This program puts a counter in front of glibc.
#include <errno.h>
#include <pthread.h>

#include "../sample.h"

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

static volatile size_t allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *block, size_t size) { return allocations++, __libc_realloc(block, size); }
int posix_memalign(void **block, size_t alignment, size_t size) {
  allocations++;
  return (*block = __libc_memalign(alignment, size)) ? 0 : ENOMEM;
}

enum { WIDE = 200, MOST_OUTPUTS = 6 };

// Rows of WIDE features, of which one in `spacing` is not zero.
static svmo_data *wide_data(size_t rows, size_t classes, size_t spacing) {
  double *x = calloc(rows * WIDE, sizeof *x);
  double *y = calloc(rows, sizeof *y);
  uint64_t state = 1;
  for (size_t row = 0; row < rows; row++) {
    y[row] = (double)(row % classes);
    for (size_t column = row % spacing; column < WIDE; column += spacing) x[row * WIDE + column] = uniform(&state);
  }
  svmo_data *data;
  OK(svmo_data_create_dense(rows, WIDE, SVMO_F64, x, rows * WIDE, WIDE, 1, &data));
  OK(svmo_data_set_labels(data, y, rows));
  free(x);
  free(y);
  return data;
}

// Predicts ever fuller rows, both ways, and gives the number of allocations that it took.
static size_t allocations_to_predict(const svmo_model *model) {
  size_t features;
  bool has_probabilities;
  OK(svmo_model_info(model, NULL, &features, NULL, NULL, &has_probabilities));
  double row[WIDE] = {0};
  uint32_t columns[WIDE];
  double label, values[MOST_OUTPUTS];
  const size_t before = allocations;
  for (uint32_t column = 0; column < features; column++) {
    row[column] = 0.5;
    columns[column] = column;
    OK(svmo_predict_row(model, row, features, &label, NULL, 0));
    OK(svmo_predict_sparse_row(model, columns, row, column + 1, &label, values, MOST_OUTPUTS));
    if (has_probabilities) OK(svmo_predict_row_probabilities(model, columns, row, column + 1, values, MOST_OUTPUTS));
  }
  return allocations - before;
}

// The second model has more features, classes and support vectors than the first.
static void *serve(void *two_models) {
  svmo_model **models = two_models;
  OK(svmo_model_prepare(models[0]));
  CHECK(allocations_to_predict(models[0]) == 0);
  OK(svmo_model_prepare(models[1]));
  CHECK(allocations_to_predict(models[1]) == 0);
  CHECK(allocations_to_predict(models[0]) == 0);
  return NULL;
}

// Frees `params`.
static void check(const svmo_data *small, const svmo_data *large, svmo_params *params) {
  svmo_model *models[2];
  OK(svmo_fit(small, params, &models[0]));
  OK(try_fit(large, params, &models[1]));
  // The second thread finds the models laid out, and has no buffers of its own yet.
  for (int turn = 0; turn < 2; turn++) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, serve, models) == 0 && pthread_join(thread, NULL) == 0);
  }
  svmo_model_free(models[0]);
  svmo_model_free(models[1]);
}

int main(void) {
  svmo_data *small = cloud_data(30, 2);
  svmo_model *unprepared = fit(small, PARAMS("kernel", "rbf"));
  CHECK(allocations_to_predict(unprepared) > 0);
  svmo_model_free(unprepared);

  // Dense, sparse and very sparse support vectors are laid out in different ways.
  const size_t spacings[] = {1, 10, 100};
  for (size_t at = 0; at < 3; at++) {
    svmo_data *large = wide_data(ROWS, 4, spacings[at]);
    check(small, large, PARAMS("kernel", "rbf"));
    check(small, large, PARAMS("kernel", "linear"));
    check(small, large, PARAMS("kernel", "polynomial", "scale", "true", "probability", "true"));
    check(small, large, PARAMS("method", "lasso-svc", "one-against-rest", "true", "probability", "true"));
    svmo_data_free(large);
  }
  svmo_data_free(small);
}
