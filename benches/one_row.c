/* Times svm_predict, one row at a time, on whichever libsvm the loader finds. It reads no field of the model, so
 * one build serves every layout:
 *
 *   cc -O2 benches/one_row.c -I$P/lib/svmo/libsvm-3.24 -L$P/lib/svmo/libsvm-3.24 -lsvm -o one_row
 *   ./one_row MODEL DATA                                            the system's LIBSVM
 *   LD_LIBRARY_PATH=$P/lib/svmo/libsvm-3.24 ./one_row MODEL DATA    ours
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "svm.h"

enum { MOST_ROWS = 1000, PASSES = 5 };
static const double LEAST_SECONDS_PER_PASS = 0.1;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static struct svm_node *parse_row(char *line) {
    size_t count = 0;
    for (const char *colon = line; (colon = strchr(colon, ':')); colon++) count++;
    struct svm_node *row = malloc((count + 1) * sizeof *row);
    if (!row) abort();
    strtod(line, &line);
    for (size_t i = 0; i < count; i++) {
        row[i].index = (int)strtol(line, &line, 10);
        row[i].value = strtod(line + 1, &line);
    }
    row[count].index = -1;
    return row;
}

static int read_rows(FILE *file, struct svm_node **rows) {
    char *line = NULL;
    size_t capacity = 0;
    int count = 0;
    while (count < MOST_ROWS && getline(&line, &capacity, file) > 0) rows[count++] = parse_row(line);
    free(line);
    return count;
}

static double sum_of_predictions(const struct svm_model *model, struct svm_node **rows, int count) {
    double sum = 0;
    for (int row = 0; row < count; row++) sum += svm_predict(model, rows[row]);
    return sum;
}

static double seconds_per_row(const struct svm_model *model, struct svm_node **rows, int count) {
    const double start = now();
    double predicted = 0;
    for (; now() - start < LEAST_SECONDS_PER_PASS; predicted += count) sum_of_predictions(model, rows, count);
    return (now() - start) / predicted;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int count, char **arguments) {
    static struct svm_node *rows[MOST_ROWS];
    struct svm_model *model = count == 3 ? svm_load_model(arguments[1]) : NULL;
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
    const int is_known = dladdr(dlsym(RTLD_DEFAULT, "svm_predict"), &library);
    printf("%.3f microseconds a row (median of %d passes over %d rows); predictions sum to %.10g; %s\n",
           1e6 * seconds[PASSES / 2], PASSES, row_count, sum, is_known ? library.dli_fname : "linked statically");
    return 0;
}
