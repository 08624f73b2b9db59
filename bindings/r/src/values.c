// R's values to svmo's, and back.
#include "glue.h"

const char *text_of(SEXP text) {
  if (!Rf_isString(text) || XLENGTH(text) != 1) Rf_errorcall(R_NilValue, "a name must be one string");
  return Rf_translateCharUTF8(STRING_ELT(text, 0));
}

SEXP r_names(const char *const *names, size_t count) {
  SEXP result = PROTECT(Rf_allocVector(STRSXP, count));
  for (size_t at = 0; at < count; at++) SET_STRING_ELT(result, at, Rf_mkCharCE(names[at], CE_UTF8));
  UNPROTECT(1);
  return result;
}

SEXP r_numbers(const double *numbers, size_t count) {
  SEXP result = Rf_allocVector(REALSXP, count);
  for (size_t at = 0; at < count; at++) REAL(result)[at] = numbers[at];
  return result;
}

SEXP r_params(const svmo_params *params) {
  const char *const *names, *text;
  const double *numbers;
  size_t count, length;
  check(svmo_params_names(params, &names, &count));
  SEXP result = PROTECT(Rf_allocVector(VECSXP, count));
  Rf_setAttrib(result, R_NamesSymbol, r_names(names, count));
  for (size_t at = 0; at < count; at++) {
    check(svmo_params_get(params, names[at], &text, &numbers, &length));
    SET_VECTOR_ELT(result, at, numbers ? r_numbers(numbers, length) : r_text(text));
  }
  UNPROTECT(1);
  return result;
}

SEXP r_scores(const svmo_scores *scores) {
  const char *const *names;
  size_t count;
  check(svmo_scores_names(scores, &names, &count));
  SEXP result = PROTECT(Rf_allocVector(REALSXP, count));
  Rf_setAttrib(result, R_NamesSymbol, r_names(names, count));
  for (size_t at = 0; at < count; at++) check(svmo_scores_get(scores, names[at], REAL(result) + at));
  UNPROTECT(1);
  return result;
}

// NULL if the scores lack it.
SEXP r_scores_array(const svmo_scores *scores, const char *name) {
  const double *values;
  size_t rows, columns;
  check(svmo_scores_array(scores, name, &values, &rows, &columns));
  if (rows == 0) return R_NilValue;
  SEXP result = Rf_allocMatrix(REALSXP, (int)rows, (int)columns);
  for (size_t at = 0; at < rows * columns; at++) REAL(result)[at % columns * rows + at / columns] = values[at];
  return result;
}

SEXP r_scores_texts(const svmo_scores *scores, const char *name) {
  const char *const *texts;
  size_t count;
  check(svmo_scores_texts(scores, name, &texts, &count));
  return r_names(texts, count);
}

SEXP r_task(svmo_task task) {
  const char *names[] = {"classification", "regression", "one-class"};
  return r_text(task <= SVMO_ONE_CLASS ? names[task] : "other");
}

SEXP r_ending(svmo_ending ending) {
  const char *names[] = {"converged", "stalled", "iteration limit", "time limit", "cancelled"};
  return r_text(ending <= SVMO_CANCELLED ? names[ending] : "other");
}

static svmo_status from_matrix(SEXP matrix, svmo_data **data) {
  const size_t rows = Rf_nrows(matrix), columns = Rf_ncols(matrix);
  return svmo_data_borrow_dense(rows, columns, SVMO_F64, REAL(matrix), XLENGTH(matrix), 1, rows, data);
}

static svmo_status from_dgcmatrix(SEXP matrix, svmo_data **data) {
  SEXP values = R_do_slot(matrix, Rf_install("x")), indices = R_do_slot(matrix, Rf_install("i"));
  SEXP starts = R_do_slot(matrix, Rf_install("p"));
  const int *shape = INTEGER(R_do_slot(matrix, Rf_install("Dim")));
  if (XLENGTH(starts) - 1 != shape[1] || XLENGTH(indices) != XLENGTH(values)) {
    Rf_errorcall(R_NilValue, "the slots of the sparse matrix do not fit together");
  }
  return svmo_data_create_sparse(shape[0], shape[1], SVMO_F64, REAL(values), XLENGTH(values), SVMO_CSC, SVMO_I32,
                                 INTEGER(starts), INTEGER(indices), 0, data);
}

SEXP new_data(SEXP features) {
  SEXP owner = PROTECT(new_owner(DATA));
  svmo_data *data;
  // A matrix is read where it is, so it must live as long as the handle.
  R_SetExternalPtrProtected(owner, features);
  check((Rf_isMatrix(features) ? from_matrix : Rf_isNewList(features) ? from_kernel : from_dgcmatrix)(features, &data));
  give(owner, data);
  UNPROTECT(1);
  return owner;
}

SEXP label_rows(SEXP owner, SEXP labels, SEXP weights) {
  svmo_data *data = R_ExternalPtrAddr(owner);
  if (!Rf_isNull(labels)) check(svmo_data_set_labels(data, REAL(labels), XLENGTH(labels)));
  if (!Rf_isNull(weights)) check(svmo_data_set_weights(data, REAL(weights), XLENGTH(weights)));
  return R_NilValue;
}

SEXP name_classes(SEXP data, SEXP names) {
  const char **texts = (const char **)R_alloc(XLENGTH(names), sizeof *texts);
  for (R_xlen_t at = 0; at < XLENGTH(names); at++) texts[at] = Rf_translateCharUTF8(STRING_ELT(names, at));
  check(svmo_data_set_class_names(R_ExternalPtrAddr(data), texts, XLENGTH(names)));
  return R_NilValue;
}

SEXP set_folds(SEXP data, SEXP rule, SEXP values) {
  check(svmo_data_set_folds(R_ExternalPtrAddr(data), text_of(rule), REAL(values), XLENGTH(values)));
  return R_NilValue;
}

// From a named list of strings and vectors of doubles.
SEXP new_params(SEXP values) {
  SEXP owner = PROTECT(new_owner(PARAMS));
  svmo_params *params;
  check(svmo_params_create(NULL, &params));
  give(owner, params);
  for (R_xlen_t at = 0; at < XLENGTH(values); at++) {
    const char *name = Rf_translateCharUTF8(STRING_ELT(Rf_getAttrib(values, R_NamesSymbol), at));
    SEXP value = VECTOR_ELT(values, at);
    check(Rf_isString(value) ? svmo_params_set_text(params, name, text_of(value))
                             : svmo_params_set_array(params, name, REAL(value), XLENGTH(value)));
  }
  UNPROTECT(1);
  return owner;
}
