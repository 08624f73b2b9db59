// Fitting, cross-validation and tuning, which R may interrupt.
#include "glue.h"

SEXP fit(SEXP data, SEXP params, SEXP progress, SEXP earlier) {
  const svmo_model *start = Rf_isNull(earlier) ? NULL : model_of(earlier);
  SEXP owner = PROTECT(new_owner(MODEL));
  Watch watch;
  svmo_model *model = NULL;
  const svmo_params *settings = watched(params, progress, &watch);
  const svmo_status status = start ? svmo_refit(start, R_ExternalPtrAddr(data), settings, &model)
                                   : svmo_fit(R_ExternalPtrAddr(data), settings, &model);
  conclude(status, owner, model);
  keep_bytes(owner);
  UNPROTECT(1);
  return owner;
}

// A list with the folds' values for each metric.
static SEXP r_by_fold(const svmo_scores *scores) {
  const char *const *names;
  const double *values;
  size_t count, folds;
  check(svmo_scores_names(scores, &names, &count));
  SEXP result = PROTECT(Rf_allocVector(VECSXP, count));
  Rf_setAttrib(result, R_NamesSymbol, r_names(names, count));
  for (size_t at = 0; at < count; at++) {
    check(svmo_scores_by_fold(scores, names[at], &values, &folds));
    SET_VECTOR_ELT(result, at, r_numbers(values, folds));
  }
  UNPROTECT(1);
  return result;
}

// With a `grid`, a search runs inside each fold.
SEXP cross_validate(SEXP data, SEXP params, SEXP progress, SEXP folds, SEXP grid, SEXP metric) {
  SEXP owner = PROTECT(new_owner(SCORES));
  const char *fields[] = {"predictions",     "scores",        "ending",   "warnings", "by.fold", "warning.codes",
                          "decision.values", "probabilities", "positive", "cells",    "labels",  ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, fields));
  size_t rows;
  check(svmo_data_info(R_ExternalPtrAddr(data), &rows, NULL, NULL));
  double *predictions = REAL(SET_VECTOR_ELT(result, 0, Rf_allocVector(REALSXP, rows)));
  Watch watch;
  svmo_scores *scores = NULL;
  svmo_ending ending;
  const char *wanted = Rf_isNull(metric) ? NULL : text_of(metric);
  const svmo_params *settings = watched(params, progress, &watch);
  const svmo_status status =
      Rf_isNull(grid) ? svmo_cross_validate(R_ExternalPtrAddr(data), settings, Rf_asInteger(folds), predictions, rows,
                                            &ending, &scores)
                      : svmo_cross_validate_search(R_ExternalPtrAddr(data), settings, R_ExternalPtrAddr(grid),
                                                   Rf_asInteger(folds), wanted, predictions, rows, &ending, &scores);
  conclude(status, owner, scores);
  SET_VECTOR_ELT(result, 1, r_scores(scores));
  SET_VECTOR_ELT(result, 2, r_ending(ending));
  const char *const *warnings;
  size_t count;
  check(svmo_scores_warnings(scores, &warnings, &count));
  SET_VECTOR_ELT(result, 3, r_names(warnings, count));
  SET_VECTOR_ELT(result, 4, r_by_fold(scores));
  check(svmo_scores_warning_codes(scores, &warnings, &count));
  SET_VECTOR_ELT(result, 5, r_names(warnings, count));
  SET_VECTOR_ELT(result, 6, r_scores_array(scores, "decision-values"));
  SET_VECTOR_ELT(result, 7, r_scores_array(scores, "probabilities"));
  SET_VECTOR_ELT(result, 8, r_scores_array(scores, "positive"));
  SET_VECTOR_ELT(result, 9, r_scores_texts(scores, "cells"));
  SET_VECTOR_ELT(result, 10, r_scores_array(scores, "classes"));
  release(owner);
  UNPROTECT(2);
  return result;
}

static SEXP r_tuning(const svmo_tuning *tuning) {
  const char *fields[] = {"metric", "best", "cells", "scores", "model", "skipped", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, fields));
  const char *metric;
  size_t count, best;
  check(svmo_tuning_info(tuning, &metric, &count, &best));
  SET_VECTOR_ELT(result, 0, r_text(metric));
  SET_VECTOR_ELT(result, 1, Rf_ScalarInteger((int)best + 1));
  SEXP cells = SET_VECTOR_ELT(result, 2, Rf_allocVector(VECSXP, count));
  double *scores = REAL(SET_VECTOR_ELT(result, 3, Rf_allocVector(REALSXP, count)));
  int *skipped = LOGICAL(SET_VECTOR_ELT(result, 5, Rf_allocVector(LGLSXP, count)));
  SEXP cell_owner = PROTECT(new_owner(PARAMS));
  for (size_t cell = 0; cell < count; cell++) {
    bool is_skipped;
    check(svmo_tuning_skipped(tuning, cell, &is_skipped));
    skipped[cell] = is_skipped;
    svmo_params *params;
    check(svmo_tuning_cell(tuning, cell, scores + cell, &params));
    SET_VECTOR_ELT(cells, cell, r_params(give(cell_owner, params)));
    release(cell_owner);
  }
  SEXP model_owner = SET_VECTOR_ELT(result, 4, new_owner(MODEL));
  svmo_model *model;
  check(svmo_tuning_model(tuning, &model));
  give(model_owner, model);
  keep_bytes(model_owner);
  UNPROTECT(2);
  return result;
}

SEXP tune(SEXP data, SEXP params, SEXP progress, SEXP folds, SEXP grid, SEXP metric) {
  SEXP owner = PROTECT(new_owner(TUNING));
  Watch watch;
  svmo_tuning *tuning = NULL;
  const svmo_status status =
      svmo_tune(R_ExternalPtrAddr(data), watched(params, progress, &watch), R_ExternalPtrAddr(grid),
                Rf_asInteger(folds), Rf_isNull(metric) ? NULL : text_of(metric), &tuning);
  conclude(status, owner, tuning);
  SEXP result = PROTECT(r_tuning(tuning));
  release(owner);
  UNPROTECT(2);
  return result;
}
