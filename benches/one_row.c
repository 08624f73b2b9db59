/* Times prediction, one row at a time: svm_predict on whichever libsvm the loader finds or, built with -DNATIVE,
 * svmo_predict_sparse_row. It reads no field of a model, so one build serves every layout. See speed/tables.py.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "svm.h"

enum { MOST_ROWS = 300, PASSES = 5 };
static const double LEAST_SECONDS_PER_PASS = 0.1;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* One row, in the forms that the two interfaces take. */
typedef struct {
    size_t count;
    struct svm_node *nodes;
    uint32_t *columns;
    double *values;
} Row;

#ifdef NATIVE
#include "svmo.h"
#define PREDICTOR "svmo_predict_sparse_row"
typedef svmo_model Model;

static Model *load(const char *path) {
    Model *model = NULL;
    return svmo_model_import_libsvm(path, &model) == SVMO_OK ? model : NULL;
}

static double predict(const Model *model, const Row *row) {
    double prediction;
    if (svmo_predict_sparse_row(model, row->columns, row->values, row->count, &prediction, NULL, 0) != SVMO_OK) abort();
    return prediction;
}
#else
#define PREDICTOR "svm_predict"
typedef struct svm_model Model;

static Model *load(const char *path) { return svm_load_model(path); }

static double predict(const Model *model, const Row *row) { return svm_predict(model, row->nodes); }
#endif

static Row parse_row(char *line) {
    size_t count = 0;
    for (const char *colon = line; (colon = strchr(colon, ':')); colon++) count++;
    const Row row = {count, calloc(count + 1, sizeof *row.nodes), calloc(count + 1, sizeof *row.columns),
                     calloc(count + 1, sizeof *row.values)};
    if (!row.nodes || !row.columns || !row.values) abort();
    strtod(line, &line);
    for (size_t i = 0; i < count; i++) {
        row.nodes[i].index = (int)strtol(line, &line, 10);
        row.columns[i] = (uint32_t)row.nodes[i].index - 1;
        row.values[i] = row.nodes[i].value = strtod(line + 1, &line);
    }
    row.nodes[count].index = -1;
    return row;
}

static int read_rows(FILE *file, Row *rows) {
    char *line = NULL;
    size_t capacity = 0;
    int count = 0;
    while (count < MOST_ROWS && getline(&line, &capacity, file) > 0) rows[count++] = parse_row(line);
    free(line);
    return count;
}

static double sum_of_predictions(const Model *model, const Row *rows, int count) {
    double sum = 0;
    for (int row = 0; row < count; row++) sum += predict(model, &rows[row]);
    return sum;
}

static double seconds_per_row(const Model *model, const Row *rows, int count) {
    const double start = now();
    double predicted = 0;
    for (; now() - start < LEAST_SECONDS_PER_PASS; predicted += count) sum_of_predictions(model, rows, count);
    return (now() - start) / predicted;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int count, char **arguments) {
    static Row rows[MOST_ROWS];
    const Model *model = count == 3 ? load(arguments[1]) : NULL;
    FILE *data = model ? fopen(arguments[2], "r") : NULL;
    const int row_count = data ? read_rows(data, rows) : 0;
    if (row_count == 0) {
        fputs("usage: one_row MODEL DATA, both readable and in LIBSVM's formats\n", stderr);
        return 1;
    }

    const double sum = sum_of_predictions(model, rows, row_count);
    double seconds[PASSES];
    for (int pass = 0; pass < PASSES; pass++) seconds[pass] = seconds_per_row(model, rows, row_count);
    qsort(seconds, PASSES, sizeof *seconds, ascending);
    Dl_info library;
    const int is_known = dladdr(dlsym(RTLD_DEFAULT, PREDICTOR), &library);
    printf("%.3f microseconds a row (median of %d passes over %d rows); predictions sum to %.10g; %s\n",
           1e6 * seconds[PASSES / 2], PASSES, row_count, sum, is_known ? library.dli_fname : "linked statically");
    return 0;
}
