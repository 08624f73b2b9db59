// Data whose kernel values a function in R computes.
#include "glue.h"

typedef struct {
  SEXP function;
  const size_t *rows, *columns;
  size_t row_count, column_count;
  double *values;
} Block;

static SEXP r_positions(const size_t *positions, size_t count) {
  SEXP result = Rf_allocVector(INTSXP, count);
  for (size_t at = 0; at < count; at++) INTEGER(result)[at] = (int)positions[at] + 1;
  return result;
}

static SEXP ask(void *argument) {
  const Block *block = argument;
  SEXP rows = PROTECT(r_positions(block->rows, block->row_count));
  SEXP columns = PROTECT(r_positions(block->columns, block->column_count));
  SEXP values = PROTECT(Rf_eval(PROTECT(Rf_lang3(block->function, rows, columns)), R_GlobalEnv));
  // kernel_block() gives the right number of doubles, row by row.
  for (R_xlen_t at = 0; at < XLENGTH(values); at++) block->values[at] = REAL(values)[at];
  UNPROTECT(4);
  return R_NilValue;
}

static int on_block(void *function, const size_t *rows, size_t row_count, const size_t *columns, size_t column_count,
                    double *values) {
  return jumps(ask, &(Block){function, rows, columns, row_count, column_count, values});
}

// `kernel` is a list of the function and the two sizes, which must outlive the data.
svmo_status from_kernel(SEXP kernel, svmo_data **data) {
  const int *shape = INTEGER(VECTOR_ELT(kernel, 1));
  return svmo_data_create_kernel(shape[0], shape[1], on_block, VECTOR_ELT(kernel, 0), data);
}
