// The library's methods and their parameters.
#include "glue.h"

SEXP method_names(void) {
  const char *const *names;
  size_t count;
  check(svmo_method_names(&names, &count));
  return r_names(names, count);
}

SEXP method_info(SEXP method) {
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"task", "summary", "parameters", ""}));
  svmo_task task;
  const char *summary, *const *names;
  size_t count;
  check(svmo_method_info(text_of(method), &task, &summary));
  check(svmo_parameter_names(text_of(method), &names, &count));
  SET_VECTOR_ELT(result, 0, r_task(task));
  SET_VECTOR_ELT(result, 1, r_text(summary));
  SET_VECTOR_ELT(result, 2, r_names(names, count));
  UNPROTECT(1);
  return result;
}

SEXP parameter_info(SEXP method, SEXP name) {
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"default", "range", "help", ""}));
  const char *texts[3];
  check(svmo_parameter_info(text_of(method), text_of(name), NULL, &texts[0], &texts[1], &texts[2]));
  for (int at = 0; at < 3; at++) SET_VECTOR_ELT(result, at, r_text(texts[at]));
  UNPROTECT(1);
  return result;
}
