// After a thread's first call, predicting one row allocates nothing. This program puts a counter in front of glibc.
#include <errno.h>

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

static Sample sample;

static void predict_both_ways(const svmo_model *model, size_t row) {
  double label, values[3];
  OK(svmo_predict_row(model, sample.x[row], FEATURES, &label, NULL, 0));
  OK(svmo_predict_sparse_row(model, (uint32_t[]){0, 3}, sample.x[row], 2, &label, values, 3));
}

static void check(const svmo_data *data, svmo_params *params) {
  const size_t before_fit = allocations;
  svmo_model *model = fit(data, params);
  CHECK(allocations > before_fit);
  predict_both_ways(model, 0);
  const size_t before = allocations;
  for (size_t row = 0; row < ROWS; row++) predict_both_ways(model, row);
  CHECK(allocations == before);
  svmo_model_free(model);
}

int main(void) {
  svmo_data *data = sample_data(&sample, 3);
  check(data, PARAMS("kernel", "rbf"));
  check(data, PARAMS("kernel", "linear"));
  check(data, PARAMS("kernel", "polynomial", "scale", "true"));
  svmo_data_free(data);
}
