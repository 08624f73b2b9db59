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
  // The function gives its doubles row by row, or else has kept a condition for R to signal later.
  const bool is_block = Rf_isReal(values) && (size_t)XLENGTH(values) == block->row_count * block->column_count;
  for (R_xlen_t at = 0; is_block && at < XLENGTH(values); at++) block->values[at] = REAL(values)[at];
  UNPROTECT(4);
  return Rf_ScalarLogical(is_block);
}

typedef struct {
  Block block;
  bool is_filled;
} Attempt;

static void attempt(void *argument) {
  Attempt *attempt = argument;
  attempt->is_filled = Rf_asLogical(ask(&attempt->block));
}

// At the top level, no jump can leave the callback.
static int on_block(void *function, const size_t *rows, size_t row_count, const size_t *columns, size_t column_count,
                    double *values) {
  Attempt outcome = {{function, rows, columns, row_count, column_count, values}, false};
  return !(R_ToplevelExec(attempt, &outcome) && outcome.is_filled);
}

// `kernel` is a list of the function and the two sizes, which must outlive the data.
svmo_status from_kernel(SEXP kernel, svmo_data **data) {
  const int *shape = INTEGER(VECTOR_ELT(kernel, 1));
  return svmo_data_create_kernel(shape[0], shape[1], on_block, VECTOR_ELT(kernel, 0), data);
}
