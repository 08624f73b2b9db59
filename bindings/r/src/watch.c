// Calls into R from the library's callbacks.
#include "glue.h"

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

static int on_progress(void *user, double fraction, double seconds) {
  Watch *watch = user;
  watch->fraction = fraction;
  watch->seconds = seconds;
  return jumps(ask_r, watch) || watch->cancels;
}

static SEXP send_message(void *line) {
  SEXP text = PROTECT(r_text(line));
  Rf_eval(PROTECT(Rf_lang2(Rf_install("message"), text)), R_BaseEnv);
  UNPROTECT(2);
  return R_NilValue;
}

static int on_log(void *user, const char *line) {
  (void)user;
  return jumps(send_message, (void *)line);
}

const svmo_params *watched(SEXP params, SEXP progress, Watch *watch) {
  *watch = (Watch){.progress = progress};
  check(svmo_params_set_progress(R_ExternalPtrAddr(params), on_progress, watch));
  check(svmo_params_set_log(R_ExternalPtrAddr(params), on_log, watch));
  return R_ExternalPtrAddr(params);
}

void conclude(svmo_status status, SEXP owner, void *handle) {
  give(owner, handle);
  if (has_waiting_jump()) release(owner);
  check(status);
}
