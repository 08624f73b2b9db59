// Fitting, cross-validation and tuning, which R may interrupt.
//
// An interrupt, or an error in the user's progress function, is a long jump, and must not cross the library. The
// callback catches it and cancels the work; the jump goes on when the library has returned.
#include <setjmp.h>

#include "glue.h"

typedef struct {
  SEXP progress, jump;
  double fraction, seconds;
  bool cancels, has_jumped;
} Watch;

static SEXP ask_r(void *user) {
  Watch *watch = user;
  R_CheckUserInterrupt();
  if (!Rf_isNull(watch->progress)) {
    SEXP fraction = PROTECT(Rf_ScalarReal(watch->fraction)), seconds = PROTECT(Rf_ScalarReal(watch->seconds));
    SEXP answer = Rf_eval(PROTECT(Rf_lang3(watch->progress, fraction, seconds)), R_GlobalEnv);
    watch->cancels = Rf_isLogical(answer) && Rf_asLogical(answer) == FALSE;
    UNPROTECT(3);
  }
  return R_NilValue;
}

static void divert(void *landing, Rboolean is_jumping) {
  if (is_jumping) longjmp(*(jmp_buf *)landing, 1);
}

static int on_progress(void *user, double fraction, double seconds) {
  Watch *watch = user;
  jmp_buf landing;
  if (setjmp(landing)) return watch->has_jumped = true;
  watch->fraction = fraction;
  watch->seconds = seconds;
  R_UnwindProtect(ask_r, watch, divert, &landing, watch->jump);
  return watch->cancels;
}

// Leaves one object on R's protection stack.
static const svmo_params *watched(SEXP params, SEXP progress, Watch *watch) {
  *watch = (Watch){.progress = progress, .jump = PROTECT(R_MakeUnwindCont())};
  check(svmo_params_set_progress(R_ExternalPtrAddr(params), on_progress, watch));
  return R_ExternalPtrAddr(params);
}

static void conclude(const Watch *watch, svmo_status status, SEXP owner, void *handle) {
  give(owner, handle);
  if (watch->has_jumped) {
    release(owner);
    R_ContinueUnwind(watch->jump);
  }
  check(status);
}

SEXP fit(SEXP data, SEXP params, SEXP progress) {
  SEXP owner = PROTECT(new_owner(MODEL));
  Watch watch;
  svmo_model *model = NULL;
  const svmo_status status = svmo_fit(R_ExternalPtrAddr(data), watched(params, progress, &watch), &model);
  conclude(&watch, status, owner, model);
  keep_bytes(owner);
  UNPROTECT(2);
  return owner;
}

SEXP cross_validate(SEXP data, SEXP params, SEXP progress, SEXP folds) {
  SEXP owner = PROTECT(new_owner(SCORES));
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"predictions", "scores", "ending", ""}));
  size_t rows;
  check(svmo_data_info(R_ExternalPtrAddr(data), &rows, NULL, NULL));
  double *predictions = REAL(SET_VECTOR_ELT(result, 0, Rf_allocVector(REALSXP, rows)));
  Watch watch;
  svmo_scores *scores = NULL;
  svmo_ending ending;
  const svmo_status status = svmo_cross_validate(R_ExternalPtrAddr(data), watched(params, progress, &watch),
                                                 Rf_asInteger(folds), predictions, rows, &ending, &scores);
  conclude(&watch, status, owner, scores);
  SET_VECTOR_ELT(result, 1, r_scores(scores));
  SET_VECTOR_ELT(result, 2, r_ending(ending));
  UNPROTECT(3);
  return result;
}

static SEXP r_tuning(const svmo_tuning *tuning) {
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"metric", "best", "cells", "scores", "model", ""}));
  const char *metric;
  size_t count, best;
  check(svmo_tuning_info(tuning, &metric, &count, &best));
  SET_VECTOR_ELT(result, 0, r_text(metric));
  SET_VECTOR_ELT(result, 1, Rf_ScalarInteger((int)best + 1));
  SEXP cells = SET_VECTOR_ELT(result, 2, Rf_allocVector(VECSXP, count));
  double *scores = REAL(SET_VECTOR_ELT(result, 3, Rf_allocVector(REALSXP, count)));
  SEXP cell_owner = PROTECT(new_owner(PARAMS));
  for (size_t cell = 0; cell < count; cell++) {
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
  conclude(&watch, status, owner, tuning);
  SEXP result = PROTECT(r_tuning(tuning));
  release(owner);
  UNPROTECT(3);
  return result;
}
