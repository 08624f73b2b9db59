// External pointers that own svmo's handles.
#include "glue.h"

SEXP release(SEXP owner) {
  void *handle = R_ExternalPtrAddr(owner);
  R_ClearExternalPtr(owner);
  switch ((Kind)Rf_asInteger(R_ExternalPtrTag(owner))) {
    case DATA: svmo_data_free(handle); break;
    case PARAMS: svmo_params_free(handle); break;
    case MODEL: svmo_model_free(handle); break;
    case SCORES: svmo_scores_free(handle); break;
    case TUNING: svmo_tuning_free(handle); break;
  }
  return R_NilValue;
}

static void finalise(SEXP owner) { release(owner); }

SEXP new_owner(Kind kind) {
  SEXP tag = PROTECT(Rf_ScalarInteger(kind));
  SEXP owner = PROTECT(R_MakeExternalPtr(NULL, tag, R_NilValue));
  R_RegisterCFinalizer(owner, finalise);
  UNPROTECT(2);
  return owner;
}

void *give(SEXP owner, void *handle) {
  R_SetExternalPtrAddr(owner, handle);
  return handle;
}

// saveRDS() forgets a pointer's address, but keeps the value that it protects. There a model keeps its saved form.
SEXP keep_bytes(SEXP owner) {
  const svmo_model *model = R_ExternalPtrAddr(owner);
  size_t size;
  check(svmo_model_to_bytes(model, NULL, 0, &size));
  R_SetExternalPtrProtected(owner, Rf_allocVector(RAWSXP, (R_xlen_t)size));
  check(svmo_model_to_bytes(model, RAW(R_ExternalPtrProtected(owner)), size, NULL));
  return owner;
}

const svmo_model *model_of(SEXP owner) {
  if (TYPEOF(owner) != EXTPTRSXP || TYPEOF(R_ExternalPtrProtected(owner)) != RAWSXP) {
    Rf_errorcall(R_NilValue, "this is not an svmo model");
  }
  if (R_ExternalPtrAddr(owner) == NULL) {
    SEXP bytes = R_ExternalPtrProtected(owner);
    svmo_model *model;
    R_RegisterCFinalizer(owner, finalise);
    check(svmo_model_from_bytes(RAW(bytes), XLENGTH(bytes), &model));
    give(owner, model);
  }
  return R_ExternalPtrAddr(owner);
}
