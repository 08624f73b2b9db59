// What can be done with a model.
#include <string.h>

#include "glue.h"

static SEXP r_report(const svmo_model *model) {
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"ending", "gap", "objective", "iterations", ""}));
  svmo_ending ending;
  double gap, objective;
  uint64_t iterations;
  check(svmo_model_report(model, &ending, &gap, &objective, &iterations));
  SET_VECTOR_ELT(result, 0, r_ending(ending));
  SET_VECTOR_ELT(result, 1, Rf_ScalarReal(gap));
  SET_VECTOR_ELT(result, 2, Rf_ScalarReal(objective));
  SET_VECTOR_ELT(result, 3, Rf_ScalarReal((double)iterations));
  UNPROTECT(1);
  return result;
}

SEXP describe(SEXP owner) {
  const svmo_model *model = model_of(owner);
  const char *fields[] = {"task",   "features", "outputs", "is_pairwise", "labels",        "arrays", "parameters",
                          "report", "levels",   "columns", "warnings",    "warning.codes", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, fields)), params_owner = PROTECT(new_owner(PARAMS));
  svmo_task task;
  size_t features, outputs, count;
  bool is_pairwise;
  const double *labels;
  const char *const *names;
  svmo_params *params;
  check(svmo_model_info(model, &task, &features, &outputs, &is_pairwise, NULL));
  SET_VECTOR_ELT(result, 0, r_task(task));
  SET_VECTOR_ELT(result, 1, Rf_ScalarInteger((int)features));
  SET_VECTOR_ELT(result, 2, Rf_ScalarInteger((int)outputs));
  SET_VECTOR_ELT(result, 3, Rf_ScalarLogical(is_pairwise));
  check(svmo_model_classes(model, &labels, &count));
  SET_VECTOR_ELT(result, 4, r_numbers(labels, count));
  check(svmo_model_array_names(model, &names, &count));
  SET_VECTOR_ELT(result, 5, r_names(names, count));
  check(svmo_model_params(model, &params));
  SET_VECTOR_ELT(result, 6, r_params(give(params_owner, params)));
  SET_VECTOR_ELT(result, 7, r_report(model));
  check(svmo_model_class_names(model, &names, &count));
  if (count > 0) SET_VECTOR_ELT(result, 8, r_names(names, count));
  check(svmo_model_feature_names(model, &names, &count));
  if (count > 0) SET_VECTOR_ELT(result, 9, r_names(names, count));
  check(svmo_model_warnings(model, &names, &count));
  SET_VECTOR_ELT(result, 10, r_names(names, count));
  check(svmo_model_warning_codes(model, &names, &count));
  SET_VECTOR_ELT(result, 11, r_names(names, count));
  UNPROTECT(2);
  return result;
}

// The library writes row by row, so this and the next give the transpose.
SEXP model_array(SEXP model, SEXP name) {
  size_t rows, columns;
  check(svmo_model_array(model_of(model), text_of(name), NULL, 0, &rows, &columns));
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, (int)columns, (int)rows));
  check(svmo_model_array(model_of(model), text_of(name), REAL(result), XLENGTH(result), NULL, NULL));
  UNPROTECT(1);
  return result;
}

SEXP predict_batch(SEXP model, SEXP data, SEXP type, SEXP width, SEXP threads) {
  svmo_status (*predict)(const svmo_model *, const svmo_data *, size_t, double *, size_t) = svmo_predict;
  if (strcmp(text_of(type), "decision") == 0) predict = svmo_predict_decision_values;
  if (strcmp(text_of(type), "probabilities") == 0) predict = svmo_predict_probabilities;
  size_t rows;
  check(svmo_data_info(R_ExternalPtrAddr(data), &rows, NULL, NULL));
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, Rf_asInteger(width), (int)rows));
  check(predict(model_of(model), R_ExternalPtrAddr(data), Rf_asInteger(threads), REAL(result), XLENGTH(result)));
  UNPROTECT(1);
  return result;
}

SEXP predict_intervals(SEXP model, SEXP data, SEXP level, SEXP threads) {
  size_t rows;
  check(svmo_data_info(R_ExternalPtrAddr(data), &rows, NULL, NULL));
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, 3, (int)rows));
  check(svmo_predict_intervals(model_of(model), R_ExternalPtrAddr(data), Rf_asReal(level), Rf_asInteger(threads),
                               REAL(result), XLENGTH(result)));
  UNPROTECT(1);
  return result;
}

SEXP explain(SEXP model, SEXP data, SEXP metric, SEXP repeats, SEXP seed, SEXP threads) {
  SEXP owner = PROTECT(new_owner(SCORES));
  const char *fields[] = {"metric", "scores",  "positive", "columns",       "importance",
                          "spread", "weights", "warnings", "warning.codes", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, fields));
  svmo_scores *scores;
  check(svmo_explain(model_of(model), R_ExternalPtrAddr(data), Rf_isNull(metric) ? NULL : text_of(metric),
                     Rf_asInteger(repeats), Rf_asInteger(seed), Rf_asInteger(threads), &scores));
  give(owner, scores);
  SET_VECTOR_ELT(result, 0, r_scores_texts(scores, "metric"));
  SET_VECTOR_ELT(result, 1, r_scores(scores));
  SET_VECTOR_ELT(result, 2, r_scores_array(scores, "positive"));
  SET_VECTOR_ELT(result, 3, r_scores_texts(scores, "columns"));
  SET_VECTOR_ELT(result, 4, r_scores_array(scores, "importance"));
  SET_VECTOR_ELT(result, 5, r_scores_array(scores, "spread"));
  SET_VECTOR_ELT(result, 6, r_scores_array(scores, "weights"));
  const char *const *names;
  size_t count;
  check(svmo_scores_warnings(scores, &names, &count));
  SET_VECTOR_ELT(result, 7, r_names(names, count));
  check(svmo_scores_warning_codes(scores, &names, &count));
  SET_VECTOR_ELT(result, 8, r_names(names, count));
  UNPROTECT(2);
  return result;
}

SEXP evaluate(SEXP model, SEXP data, SEXP threads) {
  SEXP owner = PROTECT(new_owner(SCORES));
  svmo_scores *scores;
  check(svmo_evaluate(model_of(model), R_ExternalPtrAddr(data), Rf_asInteger(threads), &scores));
  SEXP result = r_scores(give(owner, scores));
  UNPROTECT(1);
  return result;
}

static const char *path_of(SEXP path) {
  if (!Rf_isString(path) || XLENGTH(path) != 1) Rf_errorcall(R_NilValue, "'file' must be one string");
  return R_ExpandFileName(Rf_translateChar(STRING_ELT(path, 0)));
}

SEXP save_model(SEXP model, SEXP path, SEXP format) {
  svmo_status (*save)(const svmo_model *, const char *) = svmo_model_save;
  if (strcmp(text_of(format), "libsvm") == 0) save = svmo_model_export_libsvm;
  if (strcmp(text_of(format), "liblinear") == 0) save = svmo_model_export_liblinear;
  if (strcmp(text_of(format), "onnx") == 0) save = svmo_model_export_onnx;
  check(save(model_of(model), path_of(path)));
  return R_NilValue;
}

SEXP load_model(SEXP path, SEXP format) {
  svmo_status (*load)(const char *, svmo_model **) = svmo_model_load;
  if (strcmp(text_of(format), "libsvm") == 0) load = svmo_model_import_libsvm;
  if (strcmp(text_of(format), "liblinear") == 0) load = svmo_model_import_liblinear;
  SEXP owner = PROTECT(new_owner(MODEL));
  svmo_model *model;
  check(load(path_of(path), &model));
  give(owner, model);
  keep_bytes(owner);
  UNPROTECT(1);
  return owner;
}
