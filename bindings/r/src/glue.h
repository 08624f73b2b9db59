// Conversion between R's values and svmo's handles.
//
// Any call into R may leave by a long jump. So each handle goes into an external pointer as soon as it is made, and
// the collector frees whatever an error or an interrupt leaves behind.
#ifndef GLUE_H
#define GLUE_H

#define R_NO_REMAP
#include <Rinternals.h>
#include <svmo.h>

static inline SEXP r_text(const char *text) { return Rf_ScalarString(text ? Rf_mkCharCE(text, CE_UTF8) : NA_STRING); }

// jumps.c
void prepare_jumps(void);
bool jumps(SEXP (*body)(void *), void *argument);
bool has_waiting_jump(void);
void check(svmo_status status);

// handles.c
typedef enum { DATA, PARAMS, MODEL, SCORES, TUNING } Kind;
SEXP new_owner(Kind kind);
void *give(SEXP owner, void *handle);
SEXP release(SEXP owner);
SEXP keep_bytes(SEXP owner);
const svmo_model *model_of(SEXP owner);

// values.c
const char *text_of(SEXP text);
SEXP r_names(const char *const *names, size_t count);
SEXP r_numbers(const double *numbers, size_t count);
SEXP r_params(const svmo_params *params);
SEXP r_scores(const svmo_scores *scores);
SEXP r_scores_array(const svmo_scores *scores, const char *name);
SEXP r_scores_texts(const svmo_scores *scores, const char *name);
SEXP r_task(svmo_task task);
SEXP r_ending(svmo_ending ending);
SEXP new_data(SEXP features);
SEXP label_rows(SEXP data, SEXP labels, SEXP weights);
SEXP name_classes(SEXP data, SEXP names);
SEXP set_folds(SEXP data, SEXP rule, SEXP values);
SEXP new_params(SEXP values);

// table.c
SEXP new_table(SEXP columns, SEXP types, SEXP rows, SEXP model, SEXP options);
SEXP data_notes(SEXP data);
SEXP name_columns(SEXP data, SEXP names, SEXP types, SEXP levels, SEXP label);

// kernel.c
svmo_status from_kernel(SEXP kernel, svmo_data **data);

// watch.c
typedef struct {
  SEXP progress;
  double fraction, seconds;
  bool cancels;
} Watch;
const svmo_params *watched(SEXP params, SEXP progress, Watch *watch);
void conclude(svmo_status status, SEXP owner, void *handle);

// structured.c
SEXP fit_structured(SEXP params, SEXP progress, SEXP examples, SEXP dimension, SEXP truth, SEXP sample);
SEXP fit_parts(SEXP data, SEXP params, SEXP progress, SEXP placements);
SEXP predict_parts(SEXP model, SEXP data, SEXP count);

// training.c
SEXP fit(SEXP data, SEXP params, SEXP progress, SEXP earlier);
SEXP cross_validate(SEXP data, SEXP params, SEXP progress, SEXP folds, SEXP grid, SEXP metric);
SEXP tune(SEXP data, SEXP params, SEXP progress, SEXP folds, SEXP grid, SEXP metric);

// model.c
SEXP describe(SEXP model);
SEXP model_array(SEXP model, SEXP name);
SEXP predict_batch(SEXP model, SEXP data, SEXP type, SEXP width, SEXP threads);
SEXP predict_intervals(SEXP model, SEXP data, SEXP level, SEXP threads);
SEXP explain(SEXP model, SEXP data, SEXP metric, SEXP repeats, SEXP seed, SEXP threads);
SEXP evaluate(SEXP model, SEXP data, SEXP threads);
SEXP save_model(SEXP model, SEXP path, SEXP format);
SEXP load_model(SEXP path, SEXP format);

// registry.c
SEXP method_names(void);
SEXP method_info(SEXP method);
SEXP parameter_info(SEXP method, SEXP name);

#endif
