// Tables in memory, and the names of a matrix's columns.
#include "sample.h"

#define LIST(type, ...) ((const type[]){__VA_ARGS__})
typedef const char *Text;
typedef const void *Cells;

static double value_of(const svmo_model *model, svmo_data *data) {
  double value;
  OK(svmo_predict_decision_values(model, data, 1, &value, 1));
  svmo_data_free(data);
  return value;
}

static double value_of_features(const svmo_model *model, const double *features, size_t count) {
  svmo_data *data;
  OK(svmo_data_create_dense(1, count, SVMO_F64, features, count, count, 1, &data));
  return value_of(model, data);
}

static svmo_status record_for(const svmo_model *model, const Text *names, const Text *cells, svmo_data **data) {
  return svmo_data_create_table(model, NULL, 1, 2, names, LIST(int, SVMO_STRINGS, SVMO_STRINGS),
                                LIST(Cells, cells, cells + 1), data);
}

static void a_table_trains_and_a_raw_record_is_predicted(void) {
  svmo_data *data;
  svmo_params *options = PARAMS("label", "fruit", "impute", "true");
  const Text *notes;
  size_t count;
  const Cells columns[] = {LIST(Text, "plum", "plum", "kiwi", "kiwi"), LIST(double, 1, NAN, 3, 5),
                           LIST(Text, "smooth", "smooth", "hairy", NULL)};
  const Text names[] = {"fruit", "size", "skin"};
  const int types[] = {SVMO_STRINGS, SVMO_NUMBERS, SVMO_CATEGORIES};
  OK(svmo_data_create_table(NULL, options, 4, 3, names, types, columns, &data));
  OK(svmo_data_notes(data, &notes, &count));
  CHECK(count == 1 && strstr(notes[0], "filled in: 2") != NULL);
  svmo_model *model = fit(data, PARAMS("cost", "10"));
  svmo_data_free(data);

  OK(record_for(model, LIST(Text, "skin", "size"), LIST(Text, "hairy", "2.5"), &data));
  NEAR(value_of(model, data), value_of_features(model, LIST(double, 2.5, 1, 0), 3), 1e-12);
  OK(record_for(model, LIST(Text, "skin", "size"), LIST(Text, NULL, NULL), &data));
  NEAR(value_of(model, data), value_of_features(model, LIST(double, 3, 0, 1), 3), 1e-12);
  FAILS(record_for(model, LIST(Text, "skin", "grams"), LIST(Text, "hairy", "2"), &data), SVMO_ERROR_DATA, "'size'");
  FAILS(record_for(model, LIST(Text, "skin", "size"), LIST(Text, "\xff", "2"), &data), SVMO_ERROR_ARGUMENT, "UTF-8");
  FAILS(svmo_data_create_table(NULL, NULL, 4, 1, names, LIST(int, 9), columns, &data), SVMO_ERROR_ARGUMENT, "types[0]");
  FAILS(svmo_data_create_table(NULL, NULL, 4, 1, names, types, LIST(Cells, NULL), &data), SVMO_ERROR_ARGUMENT,
        "values[0]");
  FAILS(svmo_data_create_table(NULL, NULL, 0, 3, names, types, columns, &data), SVMO_ERROR_DATA, "no rows");
  svmo_model_free(model);
  svmo_params_free(options);
}

static void a_named_matrix_gives_a_model_that_reads_tables(void) {
  // A day, and the indicators of two sizes out of three.
  const double x[] = {1, 0, 0, 2, 1, 0, 3, 0, 1, 5, 0, 0}, y[] = {1, 1, 2, 2};
  const Text names[] = {"day", "size"}, sizes[] = {"small", "medium", "large", NULL};
  const Text *const categories[] = {NULL, sizes};
  const int types[] = {SVMO_DATES, SVMO_CONTRASTS};
  svmo_data *data;
  OK(svmo_data_create_dense(4, 3, SVMO_F64, x, 12, 3, 1, &data));
  OK(svmo_data_set_labels(data, y, 4));
  FAILS(svmo_data_name_columns(data, 2, names, NULL, NULL, NULL), SVMO_ERROR_DATA, "give 2 features");
  FAILS(svmo_data_name_columns(data, 2, names, types, NULL, NULL), SVMO_ERROR_ARGUMENT, "categories is NULL");
  FAILS(svmo_data_name_columns(data, 2, names, types, categories, "day"), SVMO_ERROR_DATA, "named 'day'");
  OK(svmo_data_name_columns(data, 2, names, types, categories, "kind"));
  svmo_model *model = fit(data, PARAMS("cost", "10"));
  svmo_data_free(data);

  const Text *notes;
  size_t count;
  for (size_t row = 0; row < 3; row++) {
    const Text days[] = {"1970-01-02", "1970-01-03", "1970-01-04"};
    OK(record_for(model, LIST(Text, "size", "day"), LIST(Text, sizes[row], days[row]), &data));
    OK(svmo_data_notes(data, &notes, &count));
    CHECK(count == 0);
    NEAR(value_of(model, data), value_of_features(model, x + 3 * row, 3), 1e-12);
  }
  // Gaps get the mean day, and the commonest size, which has no feature.
  svmo_params *options = PARAMS("impute", "true");
  const double gap = NAN;
  OK(svmo_data_create_table(model, options, 1, 2, names, LIST(int, SVMO_DATES, SVMO_NUMBERS), LIST(Cells, &gap, &gap),
                            &data));
  NEAR(value_of(model, data), value_of_features(model, LIST(double, 2.75, 0, 0), 3), 1e-12);
  svmo_params_free(options);
  svmo_model_free(model);
}

int main(void) {
  a_table_trains_and_a_raw_record_is_predicted();
  a_named_matrix_gives_a_model_that_reads_tables();
}
