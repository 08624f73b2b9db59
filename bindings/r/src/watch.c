// Calls into R from the library's callbacks.
//
// An interrupt, an error or a caught message is a long jump, and must not cross the library. The callback
// catches it and cancels the work; the jump goes on when the library has returned.
#include <setjmp.h>

#include "glue.h"

// R does not run while a jump waits, so there is never more than one.
static SEXP jump;
static bool is_jump_waiting;

void prepare_jumps(void) { R_PreserveObject(jump = R_MakeUnwindCont()); }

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

// Runs `body`, and says whether it tried to leave by a long jump.
bool jumps(SEXP (*body)(void *), void *argument) {
  if (is_jump_waiting) return true;
  jmp_buf landing;
  if (setjmp(landing)) return is_jump_waiting = true;
  R_UnwindProtect(body, argument, divert, &landing, jump);
  return false;
}

void resume_jump(void) {
  if (!is_jump_waiting) return;
  is_jump_waiting = false;
  R_ContinueUnwind(jump);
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
  if (is_jump_waiting) release(owner);
  check(status);
}
