// C's corner of the square, which has every cell as a string. The arguments are the step and the models.
#include "../c/check.h"

enum { COLUMNS = 6, MOST_ROWS = 120, PAIRS = 3 };

typedef struct {
  char text[1 << 14];
  const char *names[COLUMNS];
  const char *cells[COLUMNS][MOST_ROWS];
  size_t rows;
} Table;

static void read_table(const char *path, Table *table) {
  FILE *file = fopen(path, "r");
  CHECK(file != NULL);
  table->text[fread(table->text, 1, sizeof table->text - 1, file)] = 0;
  fclose(file);
  size_t count = 0;
  for (char *cell = table->text; *cell; count++) {
    const size_t length = strcspn(cell, ",\n");
    cell[length] = 0;
    if (count < COLUMNS) {
      table->names[count] = cell;
    } else {
      table->cells[count % COLUMNS][count / COLUMNS - 1] = length > 0 ? cell : NULL;
    }
    cell += length + 1;
  }
  table->rows = count / COLUMNS - 1;
}

static svmo_data *data_of(const Table *table, size_t first, size_t rows, const svmo_model *model,
                          const svmo_params *options) {
  int types[COLUMNS];
  const void *values[COLUMNS];
  for (size_t column = 0; column < COLUMNS; column++) {
    types[column] = SVMO_STRINGS;
    values[column] = table->cells[column] + first;
  }
  svmo_data *data;
  OK(svmo_data_create_table(model, options, rows, COLUMNS, table->names, types, values, &data));
  return data;
}

// A record at a time, as a service would.
static void answer(const svmo_model *model, const char *name, const char *reader) {
  Table table;
  read_table(strstr(name, "whole") ? "whole.csv" : "gaps.csv", &table);
  char path[100];
  snprintf(path, sizeof path, "answers/%s+%s", name, reader);
  FILE *file = fopen(path, "w");
  const char *const *classes;
  size_t count;
  OK(svmo_model_class_names(model, &classes, &count));
  for (size_t row = 0; row < table.rows; row++) {
    svmo_data *record = data_of(&table, row, 1, model, NULL);
    double label, values[PAIRS];
    OK(svmo_predict(model, record, 1, &label, 1));
    OK(svmo_predict_decision_values(model, record, 1, values, PAIRS));
    fprintf(file, "%s,%.17g,%.17g,%.17g\n", classes[(size_t)label], values[0], values[1], values[2]);
    svmo_data_free(record);
  }
  CHECK(fclose(file) == 0);
}

static void train(void) {
  Table table;
  read_table("train.csv", &table);
  svmo_params *options, *params;
  svmo_model *model;
  OK(svmo_params_create(NULL, &options));
  OK(svmo_params_set_number(options, "impute", 1));
  OK(svmo_params_create("c-svc", &params));
  OK(svmo_params_set_number(params, "scale", 1));
  svmo_data *data = data_of(&table, 0, table.rows, NULL, options);
  OK(svmo_fit(data, params, &model));
  OK(svmo_model_save(model, "models/c"));
  answer(model, "c", "trainer");
  svmo_model_free(model);
  svmo_data_free(data);
  svmo_params_free(params);
  svmo_params_free(options);
}

int main(int count, char **arguments) {
  if (strcmp(arguments[1], "train") == 0) {
    train();
    return 0;
  }
  for (int at = 2; at < count; at++) {
    svmo_model *model;
    OK(svmo_model_load(arguments[at], &model));
    answer(model, arguments[at] + strlen("models/"), "c");
    svmo_model_free(model);
  }
}
