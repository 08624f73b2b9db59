// R's long jumps, kept out of the library.
//
// An interrupt, an error or a caught message is a long jump, and must not cross the library. The callback
// catches it and cancels the work; the jump goes on when the library has returned.
#include <setjmp.h>

#include "glue.h"

// R does not run while a jump waits, so there is never more than one.
static SEXP jump;
static bool is_jump_waiting;

void prepare_jumps(void) { R_PreserveObject(jump = R_MakeUnwindCont()); }

bool has_waiting_jump(void) { return is_jump_waiting; }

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

static void resume_jump(void) {
  if (!is_jump_waiting) return;
  is_jump_waiting = false;
  R_ContinueUnwind(jump);
}

void check(svmo_status status) {
  resume_jump();
  if (status == SVMO_OK) return;
  SEXP text = PROTECT(r_text(svmo_last_error())), code = PROTECT(r_text(svmo_last_error_code()));
  SEXP package = PROTECT(R_FindNamespace(PROTECT(r_text("svmo"))));
  Rf_eval(PROTECT(Rf_lang3(Rf_install("refuse"), text, code)), package);
  UNPROTECT(5);
}
