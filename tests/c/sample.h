// Seeded data for the tests: overlapping clouds, one for each class, in which a third of the entries are zero.
#ifndef SAMPLE_H
#define SAMPLE_H

#include "check.h"

enum { ROWS = 90, FEATURES = 4, ENTRIES = ROWS * FEATURES };

typedef struct {
  double x[ROWS][FEATURES];
  double y[ROWS];
} Sample;

// From 0 to 1 in steps of 1/1024, which a float holds exactly.
static inline double uniform(uint64_t *state) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return (double)(*state >> 54) / 1024;
}

static inline void fill_clouds(double *x, double *y, size_t rows, size_t classes) {
  uint64_t state = 1;
  for (size_t row = 0; row < rows; row++) {
    y[row] = (double)(row % classes + 1);
    for (size_t column = 0; column < FEATURES; column++) {
      const bool is_own = column == row % classes;
      x[row * FEATURES + column] = !is_own && uniform(&state) < 0.45 ? 0 : 1.5 * uniform(&state) + is_own;
    }
  }
}

static inline svmo_data *dense_data(const void *x, const double *y, size_t rows) {
  svmo_data *data;
  OK(svmo_data_create_dense(rows, FEATURES, SVMO_F64, x, rows * FEATURES, FEATURES, 1, &data));
  OK(svmo_data_set_labels(data, y, rows));
  return data;
}

// Fills `sample`, and makes data of it.
static inline svmo_data *sample_data(Sample *sample, size_t classes) {
  fill_clouds((double *)sample->x, sample->y, ROWS, classes);
  return dense_data(sample->x, sample->y, ROWS);
}

static inline svmo_data *cloud_data(size_t rows, size_t classes) {
  double *x = malloc(rows * FEATURES * sizeof *x), *y = malloc(rows * sizeof *y);
  fill_clouds(x, y, rows, classes);
  svmo_data *data = dense_data(x, y, rows);
  free(x);
  free(y);
  return data;
}

// `settings` alternates names and values, and ends with NULL.
static inline svmo_params *params_of(const char *const *settings) {
  svmo_params *params;
  OK(svmo_params_create(NULL, &params));
  for (; *settings; settings += 2) OK(svmo_params_set_text(params, settings[0], settings[1]));
  return params;
}
#define PARAMS(...) params_of((const char *[]){__VA_ARGS__, NULL})

// Frees `params`.
static inline svmo_status try_fit(const svmo_data *data, svmo_params *params, svmo_model **model) {
  const svmo_status status = svmo_fit(data, params, model);
  svmo_params_free(params);
  return status;
}

// Frees `params`.
static inline svmo_model *fit(const svmo_data *data, svmo_params *params) {
  svmo_model *model;
  OK(try_fit(data, params, &model));
  return model;
}

// A hash of the saved model: equal models have equal fingerprints. Frees `model`.
static inline uint64_t fingerprint(svmo_model *model) {
  size_t size;
  OK(svmo_model_to_bytes(model, NULL, 0, &size));
  unsigned char *bytes = malloc(size);
  OK(svmo_model_to_bytes(model, bytes, size, NULL));
  uint64_t hash = size;
  for (size_t at = 0; at < size; at++) hash = hash * 1099511628211u + bytes[at];
  free(bytes);
  svmo_model_free(model);
  return hash;
}

#endif
