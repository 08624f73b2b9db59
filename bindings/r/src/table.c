// Data frames as the library's tables, and the names of a matrix's columns.
#include "glue.h"

// NA becomes NULL, and one more NULL ends the list. R frees it when the call returns.
static const char **c_strings(SEXP texts) {
  const R_xlen_t count = XLENGTH(texts);
  const char **strings = (const char **)R_alloc(count + 1, sizeof *strings);
  for (R_xlen_t at = 0; at < count; at++) {
    SEXP text = STRING_ELT(texts, at);
    strings[at] = text == NA_STRING ? NULL : Rf_translateCharUTF8(text);
  }
  strings[count] = NULL;
  return strings;
}

// From a named list of equally long vectors of doubles or strings, for a model or for training.
SEXP new_table(SEXP columns, SEXP types, SEXP rows, SEXP model, SEXP options) {
  SEXP owner = PROTECT(new_owner(DATA));
  const R_xlen_t count = XLENGTH(columns);
  const void **values = (const void **)R_alloc(count, sizeof *values);
  for (R_xlen_t at = 0; at < count; at++) {
    SEXP column = VECTOR_ELT(columns, at);
    if (XLENGTH(column) != Rf_asInteger(rows)) Rf_errorcall(R_NilValue, "the columns differ in length");
    values[at] = Rf_isString(column) ? (const void *)c_strings(column) : (const void *)REAL(column);
  }
  const char **names = count > 0 ? c_strings(Rf_getAttrib(columns, R_NamesSymbol)) : NULL;
  svmo_data *data;
  check(svmo_data_create_table(Rf_isNull(model) ? NULL : model_of(model), R_ExternalPtrAddr(options),
                               Rf_asInteger(rows), count, names, INTEGER(types), values, &data));
  give(owner, data);
  UNPROTECT(1);
  return owner;
}

// They are named by their codes.
SEXP data_notes(SEXP data) {
  const char *const *notes;
  size_t count;
  check(svmo_data_notes(R_ExternalPtrAddr(data), &notes, &count));
  SEXP named = PROTECT(r_names(notes, count));
  check(svmo_data_note_codes(R_ExternalPtrAddr(data), &notes, &count));
  Rf_setAttrib(named, R_NamesSymbol, PROTECT(r_names(notes, count)));
  UNPROTECT(2);
  return named;
}

// `levels` has a vector of strings for each column of categories.
SEXP name_columns(SEXP data, SEXP names, SEXP types, SEXP levels, SEXP label) {
  const R_xlen_t count = XLENGTH(names);
  const char *const **categories = (const char *const **)R_alloc(count, sizeof *categories);
  for (R_xlen_t at = 0; at < count; at++) {
    categories[at] = Rf_isString(VECTOR_ELT(levels, at)) ? c_strings(VECTOR_ELT(levels, at)) : NULL;
  }
  check(svmo_data_name_columns(R_ExternalPtrAddr(data), count, c_strings(names), INTEGER(types), categories,
                               Rf_isNull(label) ? NULL : text_of(label)));
  return R_NilValue;
}
