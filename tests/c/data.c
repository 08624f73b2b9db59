// Every form of the same data gives the same model.
#include "sample.h"

static Sample sample;

// Frees `data`.
static uint64_t model_of(svmo_data *data) {
  OK(svmo_data_set_labels(data, sample.y, ROWS));
  const uint64_t result = fingerprint(fit(data, PARAMS("cost", "2")));
  svmo_data_free(data);
  return result;
}

static svmo_data *strided(svmo_type type, size_t row_stride, size_t column_stride) {
  double doubles[3 * ENTRIES];
  float floats[3 * ENTRIES];
  for (size_t at = 0; at < 3 * ENTRIES; at++) doubles[at] = floats[at] = NAN;
  for (size_t row = 0; row < ROWS; row++) {
    for (size_t column = 0; column < FEATURES; column++) {
      const size_t at = row * row_stride + column * column_stride;
      doubles[at] = floats[at] = (float)sample.x[row][column];
    }
  }
  const void *values = type == SVMO_F64 ? (void *)doubles : (void *)floats;
  svmo_data *data;
  OK(svmo_data_create_dense(ROWS, FEATURES, type, values, 3 * ENTRIES, row_stride, column_stride, &data));
  return data;
}

// Each lane is written backwards, since its order is free.
static svmo_data *compressed(svmo_type value_type, svmo_layout layout, svmo_type index_type, int base) {
  double doubles[ENTRIES];
  float floats[ENTRIES];
  int32_t starts32[ROWS + 1] = {base}, indices32[ENTRIES];
  int64_t starts64[ROWS + 1] = {base}, indices64[ENTRIES];
  const bool by_row = layout == SVMO_CSR, is_wide = index_type == SVMO_I64;
  int count = 0;
  for (int lane = 0; lane < (by_row ? ROWS : FEATURES); lane++) {
    for (int index = (by_row ? FEATURES : ROWS) - 1; index >= 0; index--) {
      const double value = by_row ? sample.x[lane][index] : sample.x[index][lane];
      if (value == 0) continue;
      doubles[count] = floats[count] = (float)value;
      indices64[count] = indices32[count] = index + base;
      count++;
    }
    starts64[lane + 1] = starts32[lane + 1] = count + base;
  }
  const void *values = value_type == SVMO_F64 ? (void *)doubles : (void *)floats;
  const void *starts = is_wide ? (void *)starts64 : (void *)starts32;
  const void *indices = is_wide ? (void *)indices64 : (void *)indices32;
  svmo_data *data;
  OK(svmo_data_create_sparse(ROWS, FEATURES, value_type, values, count, layout, index_type, starts, indices, base,
                             &data));
  return data;
}

static void weight_zero_removes_a_row(void) {
  double weights[ROWS];
  for (size_t row = 0; row < ROWS; row++) weights[row] = row < ROWS / 2;
  svmo_data *weighted = sample_data(&sample, 2), *half = dense_data(sample.x, sample.y, ROWS / 2);
  OK(svmo_data_set_weights(weighted, weights, ROWS));
  CHECK(fingerprint(fit(weighted, PARAMS("cost", "2"))) == fingerprint(fit(half, PARAMS("cost", "2"))));
  svmo_data_free(weighted);
  svmo_data_free(half);
}

static void facts_can_be_read(void) {
  size_t rows, features;
  const double *labels;
  svmo_data *data = strided(SVMO_F64, FEATURES, 1);
  OK(svmo_data_info(data, &rows, &features, &labels));
  CHECK(rows == ROWS && features == FEATURES && labels == NULL);
  OK(svmo_data_set_labels(data, sample.y, ROWS));
  OK(svmo_data_info(data, NULL, NULL, &labels));
  CHECK(memcmp(labels, sample.y, sizeof sample.y) == 0);
  svmo_data_free(data);
}

int main(void) {
  const uint64_t expected = model_of(sample_data(&sample, 3));
  for (svmo_type type = SVMO_F64; type <= SVMO_F32; type++) {
    CHECK(model_of(strided(type, 1, ROWS)) == expected);
    CHECK(model_of(strided(type, 2 * FEATURES + 1, 2)) == expected);
    for (svmo_layout layout = SVMO_CSR; layout <= SVMO_CSC; layout++) {
      for (int base = 0; base <= 1; base++) {
        CHECK(model_of(compressed(type, layout, SVMO_I32, base)) == expected);
        CHECK(model_of(compressed(type, layout, SVMO_I64, base)) == expected);
      }
    }
  }
  facts_can_be_read();
  weight_zero_removes_a_row();
}
