// Structured prediction: the user's own outputs, and parts on feature grids.
#include "glue.h"

typedef struct {
  SEXP truth, sample;
  size_t dimension;
} Oracle;

// One call of the library's. It asks for the truth if it wants no samples.
typedef struct {
  const Oracle *oracle;
  size_t example, wanted;
  const double *weights;
  svmo_candidates *candidates;
} Question;

// The answer is a list of what as_output() makes. A refused output fails the fit, whose error names the example.
static SEXP ask(void *argument) {
  const Question *question = argument;
  const Oracle *oracle = question->oracle;
  SEXP example = PROTECT(Rf_ScalarInteger((int)question->example + 1));
  SEXP wanted = PROTECT(Rf_ScalarReal((double)question->wanted));
  SEXP weights = PROTECT(question->wanted ? r_numbers(question->weights, oracle->dimension) : R_NilValue);
  SEXP call =
      PROTECT(question->wanted ? Rf_lang4(oracle->sample, example, weights, wanted) : Rf_lang2(oracle->truth, example));
  SEXP outputs = PROTECT(Rf_eval(call, R_GlobalEnv));
  for (R_xlen_t at = 0; at < XLENGTH(outputs); at++) {
    SEXP output = VECTOR_ELT(outputs, at), columns = VECTOR_ELT(output, 0), values = VECTOR_ELT(output, 1);
    svmo_candidates_add(question->candidates, Rf_isNull(columns) ? NULL : (const uint32_t *)INTEGER(columns),
                        REAL(values), XLENGTH(values), Rf_asReal(VECTOR_ELT(output, 2)));
  }
  UNPROTECT(5);
  return R_NilValue;
}

static int on_sample(void *user, size_t example, const double *weights, size_t wanted, svmo_candidates *candidates) {
  return jumps(ask, &(Question){user, example, wanted, weights, candidates});
}

static int on_truth(void *user, size_t example, svmo_candidates *candidates) {
  return on_sample(user, example, NULL, 0, candidates);
}

SEXP fit_structured(SEXP params, SEXP progress, SEXP examples, SEXP dimension, SEXP truth, SEXP sample) {
  SEXP owner = PROTECT(new_owner(MODEL));
  Oracle oracle = {.truth = truth, .sample = sample, .dimension = Rf_asInteger(dimension)};
  Watch watch;
  svmo_model *model = NULL;
  const svmo_status status = svmo_fit_structured(watched(params, progress, &watch), Rf_asInteger(examples),
                                                 oracle.dimension, on_truth, on_sample, &oracle, &model);
  conclude(status, owner, model);
  keep_bytes(owner);
  UNPROTECT(1);
  return owner;
}

SEXP fit_parts(SEXP data, SEXP params, SEXP progress, SEXP placements) {
  SEXP owner = PROTECT(new_owner(MODEL));
  const size_t count = XLENGTH(placements);
  size_t *numbers = (size_t *)R_alloc(count, sizeof *numbers);
  for (size_t at = 0; at < count; at++) numbers[at] = INTEGER(placements)[at];
  Watch watch;
  svmo_model *model = NULL;
  const svmo_status status =
      svmo_fit_parts(R_ExternalPtrAddr(data), watched(params, progress, &watch), numbers, count, &model);
  conclude(status, owner, model);
  keep_bytes(owner);
  UNPROTECT(1);
  return owner;
}

SEXP predict_parts(SEXP model, SEXP data, SEXP count) {
  SEXP placements = PROTECT(Rf_allocVector(INTSXP, (R_xlen_t)Rf_asReal(count)));
  size_t *numbers = (size_t *)S_alloc(XLENGTH(placements), sizeof *numbers);
  check(svmo_predict_parts(model_of(model), R_ExternalPtrAddr(data), numbers, XLENGTH(placements)));
  for (R_xlen_t at = 0; at < XLENGTH(placements); at++) INTEGER(placements)[at] = (int)numbers[at];
  UNPROTECT(1);
  return placements;
}
