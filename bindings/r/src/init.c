// The functions that R may call.
#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include "glue.h"

// The step through void (*)(void) tells the compiler that the cast is meant.
#define ENTRY(name, arguments) \
  { #name, (DL_FUNC)(void (*)(void))name, arguments }

static const R_CallMethodDef entries[] = {
    ENTRY(new_data, 1),
    ENTRY(label_rows, 3),
    ENTRY(new_table, 5),
    ENTRY(data_notes, 1),
    ENTRY(name_columns, 5),
    ENTRY(name_classes, 2),
    ENTRY(new_params, 1),
    ENTRY(release, 1),
    ENTRY(set_folds, 3),
    ENTRY(fit, 4),
    ENTRY(cross_validate, 6),
    ENTRY(tune, 6),
    ENTRY(describe, 1),
    ENTRY(model_array, 2),
    ENTRY(predict_batch, 5),
    ENTRY(evaluate, 3),
    ENTRY(save_model, 3),
    ENTRY(load_model, 2),
    ENTRY(method_names, 0),
    ENTRY(method_info, 1),
    ENTRY(parameter_info, 2),
    ENTRY(fit_structured, 6),
    ENTRY(fit_parts, 4),
    ENTRY(predict_parts, 3),
    ENTRY(predict_intervals, 4),
    ENTRY(explain, 6),
    {NULL, NULL, 0},
};

attribute_visible void R_init_svmo(DllInfo *library) {
  R_registerRoutines(library, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
  prepare_jumps();
}
