/* svmo: fast, exact support vector machines. Licence: MIT OR Apache-2.0.
 *
 * Make data and parameters, fit a model, and predict with it:
 *
 *     svmo_data_create_dense(rows, columns, SVMO_F64, x, rows * columns, columns, 1, &data);
 *     svmo_data_set_labels(data, y, rows);
 *     svmo_params_create("c-svc", &params);
 *     svmo_params_set_number(params, "cost", 10);
 *     if (svmo_fit(data, params, &model) != SVMO_OK) puts(svmo_last_error());
 *     svmo_predict(model, data, 0, predictions, rows);
 *
 * These rules hold everywhere:
 *
 * - Arguments go handles first, then inputs, then outputs. A call that can fail returns an svmo_status. The library
 *   never prints, exits, or sets a signal handler.
 * - A pointer is NULL or points to what its type and its length say. NULL gives an error, except for an array of no
 *   items, an output that only reports a fact and that you do not want, and where a comment allows it.
 * - A failed call changes no handle and writes no output, except that it may have filled part of a buffer, and that
 *   predictions which could not be made are NaN.
 * - `count` and `capacity` are numbers of items, not bytes. A buffer may be longer than needed.
 * - A function that "makes" a handle gives it to you: release it with its own _free function, which accepts NULL.
 *   Handles do not depend on each other, and may be freed in any order.
 * - Text and arrays that come back through a const pointer are lent: they last until their handle is changed or freed.
 *   A list of names also ends with NULL. Text is UTF-8.
 * - Any number of threads may use a handle at once, as long as all take it as const. No thread of the library outlives
 *   the call that started it, so fork() is safe between calls.
 * - A call needs up to 128 KiB of its thread's stack, besides what your callbacks use.
 * - Floating-point traps, rounding and flush-to-zero change no result. Your own mode holds inside your callbacks, and
 *   again when a call returns.
 * - Later releases may add functions and enumeration values, and change nothing that is here.
 *
 * Generated from src/ffi by scripts/generate-header.
 */

#ifndef SVMO_H
#define SVMO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SVMO_VERSION "0.2.0"

#ifdef __cplusplus
extern "C" {
#endif

// What a call returns. On anything but SVMO_OK, svmo_last_error() says more.
typedef enum {
  SVMO_OK = 0,
  // A pointer is NULL, a buffer is too short, or a constant is unknown.
  SVMO_ERROR_ARGUMENT = 1,
  // A parameter is unknown, out of range, or impossible for this data.
  SVMO_ERROR_PARAMETER = 2,
  // The data is malformed, or does not suit the method or the model.
  SVMO_ERROR_DATA = 3,
  // Bytes that should hold a model do not.
  SVMO_ERROR_FORMAT = 4,
  // A file could not be read or written.
  SVMO_ERROR_IO = 5,
  // This model, method or build does not offer what was asked.
  SVMO_ERROR_UNSUPPORTED = 6,
  // The work needs more memory than the system gives.
  SVMO_ERROR_OUT_OF_MEMORY = 7,
  // The arithmetic overflowed or a factorisation failed.
  SVMO_ERROR_NUMERICAL = 8,
  // A callback stopped work that has no partial result.
  SVMO_ERROR_CANCELLED = 9,
  // A bug in svmo. The handles involved can still be freed.
  SVMO_ERROR_INTERNAL = 10,
} svmo_status;

// How a fit ended. Each of these leaves a usable model.
typedef enum {
  // The optimality gap is within the parameter "tolerance".
  SVMO_CONVERGED = 0,
  // Rounding errors prevent further progress.
  SVMO_STALLED = 1,
  // It reached "max-iterations", or the method's own limit.
  SVMO_ITERATION_LIMIT = 2,
  // It reached "time-limit".
  SVMO_TIME_LIMIT = 3,
  // The progress callback asked to stop.
  SVMO_CANCELLED = 4,
} svmo_ending;

// What a method's models predict.
typedef enum {
  // One of the training labels.
  SVMO_CLASSIFICATION = 0,
  // A number.
  SVMO_REGRESSION = 1,
  // +1 for a normal row, -1 for an outlier.
  SVMO_ONE_CLASS = 2,
} svmo_task;

// What sort of value a parameter takes. Text that reads as such a value is always accepted too.
typedef enum {
  // A number.
  SVMO_REAL = 0,
  // A whole number.
  SVMO_INTEGER = 1,
  // 0 or 1.
  SVMO_FLAG = 2,
  // One of svmo_parameter_choices().
  SVMO_CHOICE = 3,
  // A list of numbers.
  SVMO_ARRAY = 4,
  // Free text.
  SVMO_TEXT = 5,
} svmo_kind;

// What a table's column holds.
typedef enum {
  // Numbers, as doubles. NaN is a gap.
  SVMO_NUMBERS = 1,
  // Days since 1970, as doubles, with the time of day as the fraction. NaN is a gap.
  SVMO_DATES = 2,
  // Strings that are read as a file's cells are: as numbers, amounts, dates or categories. NULL is a gap.
  SVMO_STRINGS = 3,
  // Strings that are categories, whatever they look like. NULL is a gap.
  SVMO_CATEGORIES = 4,
  // Only for svmo_data_name_columns(): categories of which the first has no feature.
  SVMO_CONTRASTS = 5,
} svmo_column;

// How a sparse matrix is compressed.
typedef enum {
  // Row by row.
  SVMO_CSR = 1,
  // Column by column.
  SVMO_CSC = 2,
} svmo_layout;

// The type of an array's items.
typedef enum {
  // double
  SVMO_F64 = 1,
  // float
  SVMO_F32 = 2,
  // int32_t
  SVMO_I32 = 3,
  // int64_t
  SVMO_I64 = 4,
} svmo_type;

// Collects the outputs that a callback offers. It is lent for that one call.
typedef struct svmo_candidates svmo_candidates;

// Rows of features, with optional labels and weights.
typedef struct svmo_data svmo_data;

// A trained model. It owns all that it needs and never changes.
typedef struct svmo_model svmo_model;

// A method, its parameters by name, and optional progress and log callbacks.
typedef struct svmo_params svmo_params;

// The value of each metric that applies to a task.
typedef struct svmo_scores svmo_scores;

// The result of a grid search.
typedef struct svmo_tuning svmo_tuning;

// Writes the kernel value of rows[i] and columns[j] to values[i * column_count + j]. Both count from 0. It returns 0 to
// go on; anything else fails the call with SVMO_ERROR_CANCELLED. It runs on the thread that called the library, and
// must return: no longjmp, and no exception.
typedef int (*svmo_kernel)(void *user,
                           const size_t *rows,
                           size_t row_count,
                           const size_t *columns,
                           size_t column_count,
                           double *values);

// Is told how far the work is (an estimate from 0 to 1, which never falls) and the seconds since it began, at most 20
// times a second. It returns 0 to go on, and anything else to cancel.
typedef int (*svmo_progress)(void *user, double fraction, double seconds);

// Is lent one line of the log, without a line end. The lines are for people to read, and any release may change them.
// It returns 0 to go on. Anything else ends the log, and cancels the work when progress is next reported.
typedef int (*svmo_log)(void *user, const char *line);

// Adds the example's true output, with a loss of 0. It returns 0 to go on; anything else fails the fit with
// SVMO_ERROR_CANCELLED. It runs on the thread that called the library, and must return: no longjmp, and no exception.
typedef int (*svmo_truth)(void *user, size_t example, svmo_candidates *candidates);

// Adds up to `wanted` outputs for the example. One of them must maximise its features times `weights`, plus its loss.
// Otherwise it is like svmo_truth.
typedef int (*svmo_sample)(void *user, size_t example, const double *weights, size_t wanted, svmo_candidates *candidates);

/* ==================================================================================================================
 * Errors and version
 * ================================================================================================================== */

// The message of this thread's latest failed call; empty if there was none. It lasts until the thread's next failure.
const char *svmo_last_error(void);

// The cause of that failure, as a name such as "no-labels" that no release changes. The manual lists them. It lasts as
// long as the message.
const char *svmo_last_error_code(void);

// The version of the library that is running, such as "1.2.3". SVMO_VERSION is that of the header.
const char *svmo_version(void);

/* ==================================================================================================================
 * Data
 *
 * The library checks and copies what it is given, so the caller's arrays may go as soon as a call returns; only
 * svmo_data_borrow_dense() reads them where they are.
 * Features must be finite. Equal data gives equal results, in whatever form it came.
 * ================================================================================================================== */

// Sets the threads on which this thread's later calls check and copy a matrix; 0 means all cores. At first it is 1.
svmo_status svmo_set_import_threads(size_t threads);

// Makes data from a matrix with one row per sample.
//
// `values` holds `count` items of `value_type`, SVMO_F64 or SVMO_F32. Entry (i, j) is
// values[i * row_stride + j * column_stride]: the strides are (columns, 1) for a row-major matrix, and (1, rows) for
// a column-major one.
svmo_status svmo_data_create_dense(size_t rows,
                                   size_t columns,
                                   int value_type,
                                   const void *values,
                                   size_t count,
                                   size_t row_stride,
                                   size_t column_stride,
                                   svmo_data **data);

// As svmo_data_create_dense(), without the copy: `values` must stay in place and unchanged until the data is freed.
//
// Models never refer to it. The library may still copy a matrix that is mostly zeros, or one of up to 2^25 entries
// whose rows are not contiguous, because training is then faster.
svmo_status svmo_data_borrow_dense(size_t rows,
                                   size_t columns,
                                   int value_type,
                                   const void *values,
                                   size_t count,
                                   size_t row_stride,
                                   size_t column_stride,
                                   svmo_data **data);

// Makes data from a compressed sparse matrix with one row per sample.
//
// With `layout` SVMO_CSR, `starts` has rows + 1 items, and row i holds the entries from starts[i] up to
// starts[i + 1], whose columns are in `indices`, in any order. SVMO_CSC exchanges rows and columns. Both arrays are
// of `index_type`, SVMO_I32 or SVMO_I64, and count from `base`, 0 or 1. `indices` and `values` have `count` items.
svmo_status svmo_data_create_sparse(size_t rows,
                                    size_t columns,
                                    int value_type,
                                    const void *values,
                                    size_t count,
                                    int layout,
                                    int index_type,
                                    const void *starts,
                                    const void *indices,
                                    size_t base,
                                    svmo_data **data);

// Makes data whose kernel values a function of yours computes: for strings, graphs and the like.
//
// Columns are training rows. For training, `rows` and `columns` are equal; for prediction, `rows` is the number of new
// ones. Values are asked for in blocks and cached. Leave the parameter "kernel" unset: the model is one with the
// kernel "precomputed". `kernel` and `user` must stay valid until the data is freed; no model refers to them.
svmo_status svmo_data_create_kernel(size_t rows, size_t columns, svmo_kernel kernel, void *user, svmo_data **data);

// Sets a class label or a regression target for each row. Any finite numbers will do.
svmo_status svmo_data_set_labels(svmo_data *data, const double *labels, size_t count);

// Sets a weight for each row. Weight 0 is the same as removing the row, and 2 the same as repeating it.
svmo_status svmo_data_set_weights(svmo_data *data, const double *weights, size_t count);

// Sets a value for each row, from which cross-validation and tuning make their folds.
//
// | rule         | folds                                                                                         |
// |--------------|-----------------------------------------------------------------------------------------------|
// | group-by     | rows with equal values share one, also in the folds of the parameter "probability"            |
// | fold-by      | each different value is one, whatever number is asked for                                     |
// | time-ordered | the values are times, cut into runs; each run but the first is predicted from those before it |
svmo_status svmo_data_set_folds(svmo_data *data, const char *rule, const double *values, size_t count);

// The numbers of rows and features, and the labels, one for each row, or NULL if there are none.
svmo_status svmo_data_info(const svmo_data *data, size_t *rows, size_t *features, const double **labels);

// Frees data. Models that were trained on it do not need it.
void svmo_data_free(svmo_data *data);

/* ==================================================================================================================
 * Data files and names
 * ================================================================================================================== */

// Makes data from a file of LIBSVM text, CSV, TSV or ARFF, which it tells apart by their contents.
//
// For data that a model will predict, pass that model: columns are then matched by name and coded as in training, and
// labels may be absent, or NaN in the rows that lack one. For training, pass NULL: such rows are then left out.
// `options` is NULL, or made by svmo_params_create(NULL, ...) and given any of these:
//
// | option      | value                                                                                 |
// |-------------|---------------------------------------------------------------------------------------|
// | format      | libsvm, arff, or csv for any other table                                              |
// | encoding    | such as utf-8, windows-1251 or shift_jis                                              |
// | label       | the label column's name, its number from 1, or none                                   |
// | one-class   | 1 if only a column named label, class or target holds labels, and text is ignored     |
// | regression  | 1 or 0: whether the labels are measurements; a regression keeps unnamed row numbers   |
// | ignore      | columns to leave out, with commas between them                                        |
// | categorical | columns to take as categories, whatever they look like                                |
// | missing     | further cells that stand for a missing value, with commas between them                |
// | impute      | 1 fills missing cells with the training column's mean, or its commonest category      |
// | group-by    | a column for that rule of svmo_data_set_folds(); so too fold-by and time-ordered      |
// | weight-by   | a column of row weights, which is then no feature                                     |
// | header      | whether the first row names the columns                                               |
// | delimiter   | one character, tab or space                                                           |
// | decimal     | point or comma                                                                        |
// | date-order  | day-first or month-first, for dates such as 01/02/2021                                |
// | first-index | the first feature's index in LIBSVM text: 0 or 1                                      |
// | precomputed | 1 if LIBSVM text holds kernel values, with each row's serial number at index 0        |
// | threads     | the threads that may read; 0, the default, means all cores                            |
svmo_status svmo_data_read(const svmo_model *model, const svmo_params *options, const char *path, svmo_data **data);

// What the reader assumed, left out or filled in: sentences to show to the user.
svmo_status svmo_data_notes(const svmo_data *data, const char *const **names, size_t *count);

// For each of svmo_data_notes(), a name that no release changes: "unseen-category", or "table-note" for any other.
svmo_status svmo_data_note_codes(const svmo_data *data, const char *const **names, size_t *count);

// Names the classes, for the model to keep: the label i stands for names[i]. The names must differ, and every label
// must have one. Setting the labels again removes them.
svmo_status svmo_data_set_class_names(svmo_data *data, const char *const *names, size_t count);

// If the labels are text, the label i stands for names[i]. Otherwise there are no names.
svmo_status svmo_data_class_names(const svmo_data *data, const char *const **names, size_t *count);

// As svmo_data_class_names(), of the training data.
svmo_status svmo_model_class_names(const svmo_model *model, const char *const **names, size_t *count);

// The features' names, if the model was trained on named columns; otherwise none. A category's is "column=category".
svmo_status svmo_model_feature_names(const svmo_model *model, const char *const **names, size_t *count);

/* ==================================================================================================================
 * Tables in memory
 *
 * A model that was trained on named columns keeps their names and their coding, and finds them by name in any later
 * table or file. A matrix still goes by place.
 * ================================================================================================================== */

// Makes data from a table in memory, which is coded as svmo_data_read() codes a file, with its `model` and `options`.
//
// Column j is called names[j] and is of the svmo_column types[j]. values[j] points to its `rows` doubles, or to as
// many `const char *` in UTF-8. So one raw record is a table of one row, whose columns may all be SVMO_STRINGS.
// For a model, a column that it needs and does not find by name is an error. If `names` is NULL, they go by place.
//
// For training, one column holds the labels, unless the option "label" is none. svmo_data_notes() has what was assumed.
svmo_status svmo_data_create_table(const svmo_model *model,
                                   const svmo_params *options,
                                   size_t rows,
                                   size_t columns,
                                   const char *const *names,
                                   const int *types,
                                   const void *const *values,
                                   svmo_data **data);

// Says which columns of a table the features of a dense or sparse matrix stand for, for the model to keep.
//
// Column j is called names[j]. If types[j] is SVMO_NUMBERS or SVMO_DATES, it is the next feature. If it is
// SVMO_CATEGORIES, the next features are the indicators of categories[j], a list that ends in NULL; SVMO_CONTRASTS has
// none for the first of them. If all columns are numbers, `types` and `categories` may be NULL.
// `label` is the name of the labels' column in later files, or NULL.
svmo_status svmo_data_name_columns(svmo_data *data,
                                   size_t columns,
                                   const char *const *names,
                                   const int *types,
                                   const char *const *const *categories,
                                   const char *label);

/* ==================================================================================================================
 * Parameters
 *
 * Everything is set by name, and in a name '_' or '.' may stand for '-'. The method is the parameter "method".
 * Names and values are checked together, by svmo_params_check() or when they are used.
 * ================================================================================================================== */

// Makes parameters for a method, such as "nu-svr", with all its defaults. With NULL nothing is set, not even the
// method, which is then "c-svc".
svmo_status svmo_params_create(const char *method, svmo_params **params);

// Sets a real number, a whole number, or a flag (0 or 1).
svmo_status svmo_params_set_number(svmo_params *params, const char *name, double value);

// Sets a choice, or any parameter as it would be typed, with a decimal point whatever the locale. "auto" restores
// the default.
svmo_status svmo_params_set_text(svmo_params *params, const char *name, const char *value);

// Sets a list of numbers. A matrix goes row by row.
svmo_status svmo_params_set_array(svmo_params *params, const char *name, const double *values, size_t count);

// Checks every name and value against the method, as far as can be done without data.
svmo_status svmo_params_check(const svmo_params *params);

// The names that are set, in alphabetical order.
svmo_status svmo_params_names(const svmo_params *params, const char *const **names, size_t *count);

// Reads a parameter that is set. `as_text` is its value as it would be typed. For a number or an array, `numbers`
// and `count` give the same value; for text they are NULL and 0.
svmo_status svmo_params_get(const svmo_params *params,
                            const char *name,
                            const char **as_text,
                            const double **numbers,
                            size_t *count);

// Frees parameters.
void svmo_params_free(svmo_params *params);

/* ==================================================================================================================
 * Watching the work
 *
 * Callbacks belong to parameters, and serve every fit, cross-validation and search that uses those. They run on the
 * thread that called the library, and must return: no longjmp, and no exception.
 * ================================================================================================================== */

// Sets the progress callback. NULL removes it.
svmo_status svmo_params_set_progress(svmo_params *params, svmo_progress callback, void *user);

// Sets the callback that receives the log, if the parameter "verbose" asks for one. NULL removes it.
svmo_status svmo_params_set_log(svmo_params *params, svmo_log callback, void *user);

/* ==================================================================================================================
 * Training
 * ================================================================================================================== */

// Trains a model.
//
// A fit that stops early still returns SVMO_OK and the model so far, so ask svmo_model_report() how it ended. Only a
// method that is cancelled before it has anything to show gives SVMO_ERROR_CANCELLED.
svmo_status svmo_fit(const svmo_data *data, const svmo_params *params, svmo_model **model);

// As svmo_fit(), starting from an earlier model: for data with rows appended, or for another cost.
//
// The optimum is that of svmo_fit(), whatever the earlier model is. The five classic methods and l2-svc get there
// sooner if the rows that it was trained on have kept their places.
svmo_status svmo_refit(const svmo_model *earlier, const svmo_data *data, const svmo_params *params, svmo_model **model);

// How the fit ended, the optimality gap that it reached, the value of what the method minimises, and the solver's
// steps. For a fit of several parts: the worst ending and gap, and the total objective and steps.
svmo_status svmo_model_report(const svmo_model *model,
                              svmo_ending *ending,
                              double *gap,
                              double *objective,
                              uint64_t *iterations);

/* ==================================================================================================================
 * Prediction
 *
 * Results go row by row into the caller's buffer. `threads` is the number to use, and 0 means all cores; it never
 * changes a result. Dense data must have the model's number of features. Sparse data may have any number.
 * If the rows are refused, every result is NaN.
 * ================================================================================================================== */

// Writes each row's label, or its value for regression.
svmo_status svmo_predict(const svmo_model *model,
                         const svmo_data *data,
                         size_t threads,
                         double *predictions,
                         size_t capacity);

// Writes rows x outputs decision values; svmo_model_info() gives `outputs`.
//
// A pairwise model has a value for each pair of classes, in the order (0, 1), (0, 2), ..., (1, 2), ..., and
// a positive value favours the later class. Other classifiers give a value for each class.
svmo_status svmo_predict_decision_values(const svmo_model *model,
                                         const svmo_data *data,
                                         size_t threads,
                                         double *values,
                                         size_t capacity);

// Writes rows x classes probabilities. The model must have been trained with the parameter "probability".
svmo_status svmo_predict_probabilities(const svmo_model *model,
                                       const svmo_data *data,
                                       size_t threads,
                                       double *probabilities,
                                       size_t capacity);

// Writes each row's label with the greatest probability. Near a boundary, or with a threshold, it can differ from
// svmo_predict()'s.
svmo_status svmo_predict_most_probable(const svmo_model *model,
                                       const svmo_data *data,
                                       size_t threads,
                                       double *predictions,
                                       size_t capacity);

// Writes rows x 3 values: each row's prediction, lower bound and upper bound. The bounds hold about the share `level` of
// new labels, such as 0.9. The model must be a regression that was trained with the parameter "probability".
svmo_status svmo_predict_intervals(const svmo_model *model,
                                   const svmo_data *data,
                                   double level,
                                   size_t threads,
                                   double *intervals,
                                   size_t capacity);

// Prepares a model, and the calling thread, for real-time prediction: after it, the three functions below
// allocate no memory for this model on this thread, unless they fail. Call it for each
// model on each thread that will use it. A model's first call takes about the model's size in memory.
//
// Models that are not plain kernel or linear ones allocate for every row, and give SVMO_ERROR_UNSUPPORTED here.
svmo_status svmo_model_prepare(const svmo_model *model);

// Predicts one row of `count` features on the calling thread, and writes its decision values unless
// `decision_values` and `capacity` are NULL and 0. It may allocate memory, unless svmo_model_prepare() came first.
svmo_status svmo_predict_row(const svmo_model *model,
                             const double *features,
                             size_t count,
                             double *prediction,
                             double *decision_values,
                             size_t capacity);

// As svmo_predict_row(), for a row of `count` entries whose columns count from 0 and ascend.
svmo_status svmo_predict_sparse_row(const svmo_model *model,
                                    const uint32_t *columns,
                                    const double *values,
                                    size_t count,
                                    double *prediction,
                                    double *decision_values,
                                    size_t capacity);

// Writes one row's probability for each class. If `columns` is NULL the row is `count` features, as in
// svmo_predict_row(); otherwise it is sparse, as in svmo_predict_sparse_row().
svmo_status svmo_predict_row_probabilities(const svmo_model *model,
                                           const uint32_t *columns,
                                           const double *values,
                                           size_t count,
                                           double *probabilities,
                                           size_t capacity);

/* ==================================================================================================================
 * What a model holds
 * ================================================================================================================== */

// What it predicts, the number of features that it was trained on, the number of decision values for each row,
// whether each of those compares two classes, and whether it can give probabilities.
svmo_status svmo_model_info(const svmo_model *model,
                            svmo_task *task,
                            size_t *features,
                            size_t *outputs,
                            bool *is_pairwise,
                            bool *has_probabilities);

// The class labels, in the order that decision values and probabilities follow: ascending, unless the model was
// imported. There are none for regression; for one class they are -1 and +1.
svmo_status svmo_model_classes(const svmo_model *model, const double **labels, size_t *count);

// Sentences on what makes the model doubtful, each with its cure, to show to the user. A sound fit has none. They are
// saved with the model, and a parameter's name stands in single quotes.
svmo_status svmo_model_warnings(const svmo_model *model, const char *const **names, size_t *count);

// For each of svmo_model_warnings(), a name such as "no-convergence" that no release changes. The manual lists them.
svmo_status svmo_model_warning_codes(const svmo_model *model, const char *const **names, size_t *count);

// Makes a copy of the parameters that it was trained with, including "method", the defaults, and values that were
// chosen from the data, such as "gamma".
svmo_status svmo_model_params(const svmo_model *model, svmo_params **params);

// The names that svmo_model_array() knows for this model.
svmo_status svmo_model_array_names(const svmo_model *model, const char *const **names, size_t *count);

// Copies something that the fit found, as a row-major matrix; a list is one row. Pass NULL and 0 for `values` and
// `capacity` to learn the shape alone.
//
// | name              | shape              | contents                                                   |
// |-------------------|--------------------|------------------------------------------------------------|
// | support-rows      | 1 x vectors        | each support vector's row in the training data             |
// | support-vectors   | vectors x features | as the kernel sees them, so after any scaling              |
// | dual-coefficients | outputs x vectors  | a decision value is their sum with the kernel values       |
// | intercepts        | 1 x outputs        | added to that sum, or to the product with the weights      |
// | weights           | outputs x features | of a linear model; they too apply to the scaled features   |
// | threshold         | 1 x 1              | with that parameter: its value, or the one that was chosen |
//
// Each method's documentation lists its own. Arrays whose names end in -rows, -features or -groups hold positions,
// which count from 0.
svmo_status svmo_model_array(const svmo_model *model,
                             const char *name,
                             double *values,
                             size_t capacity,
                             size_t *rows,
                             size_t *columns);

// Frees a model.
void svmo_model_free(svmo_model *model);

/* ==================================================================================================================
 * Saving and loading
 *
 * svmo's own format loses nothing, has a checksum, and opens on any platform and in every later release.
 * ================================================================================================================== */

// Writes the model to a file. On failure, a file that was already there is kept.
svmo_status svmo_model_save(const svmo_model *model, const char *path);

// Makes a model from a file that svmo_model_save() wrote.
svmo_status svmo_model_load(const char *path, svmo_model **model);

// Writes what svmo_model_save() would, to memory. Pass NULL and 0 for `bytes` and `capacity` to learn the size alone.
svmo_status svmo_model_to_bytes(const svmo_model *model, void *bytes, size_t capacity, size_t *size);

// Makes a model from what svmo_model_to_bytes() wrote.
svmo_status svmo_model_from_bytes(const void *bytes, size_t size, svmo_model **model);

// Writes a LIBSVM model file that predicts as this model does, or says why that format cannot hold it. It holds kernel
// and linear models with whole-number labels and no class names. If the kernel is not linear and the model has
// "scale", the scaling goes to a second file for `svm-scale -r`, named `path` with .range added.
svmo_status svmo_model_export_libsvm(const svmo_model *model, const char *path);

// Writes a LIBLINEAR model file that predicts as this model does, or says why that format cannot hold it. It holds linear
// models with whole-number labels and no probabilities; with over two classes, those that score each class.
svmo_status svmo_model_export_liblinear(const svmo_model *model,
                                        const char *path);

// Writes an ONNX graph that predicts as this model does, or says why it cannot. It covers kernel, linear and mapped models.
svmo_status svmo_model_export_onnx(const svmo_model *model,
                                   const char *path);

// Makes a model from a LIBSVM model file.
//
// The classes keep the file's order, and a classifier's decision values are LIBSVM's negated. A file does not say how
// many features there were, so the model reports the least possible number, and accepts wider data.
svmo_status svmo_model_import_libsvm(const char *path, svmo_model **model);

// Makes a model from a LIBLINEAR model file. The classes keep the file's order. With two, the decision value is LIBLINEAR's
// negated. The model accepts wider data.
svmo_status svmo_model_import_liblinear(const char *path,
                                        svmo_model **model);

// Makes a model from the `size` characters of a LIBSVM or a LIBLINEAR model file, as the two functions above do.
svmo_status svmo_model_from_text(const char *text, size_t size, svmo_model **model);

/* ==================================================================================================================
 * Evaluation, cross-validation and tuning
 * ================================================================================================================== */

// Scores a model on labelled data.
svmo_status svmo_evaluate(const svmo_model *model, const svmo_data *data, size_t threads, svmo_scores **scores);

// As svmo_evaluate(), and also measures how much worse `metric` is when each column is shuffled, `repeats` times. The
// results are in svmo_scores_array() and svmo_scores_texts(). A category's features are one column. A NULL `metric`
// means the one that chose the model's threshold, or else the default of svmo_tune().
svmo_status svmo_explain(const svmo_model *model,
                         const svmo_data *data,
                         const char *metric,
                         size_t repeats,
                         uint64_t seed,
                         size_t threads,
                         svmo_scores **scores);

// Trains without each fold in turn, and predicts it. Folds are stratified by class and fixed by the parameter "seed",
// unless svmo_data_set_folds() has given the data its own.
//
// Gives each row's prediction (unless `predictions` and `capacity` are NULL and 0), which is NaN for a row in no fold;
// the worst ending among the fits; and the scores, whose arrays have the held-out decision values and probabilities.
svmo_status svmo_cross_validate(const svmo_data *data,
                                const svmo_params *params,
                                size_t folds,
                                double *predictions,
                                size_t capacity,
                                svmo_ending *ending,
                                svmo_scores **scores);

// As svmo_cross_validate(), where each fold is predicted by the result of svmo_tune() on the other rows. That gives an
// honest score for the search, whose own best one is flattered by having been chosen. `folds` serves at both levels.
svmo_status svmo_cross_validate_search(const svmo_data *data,
                                       const svmo_params *params,
                                       const svmo_params *grid,
                                       size_t folds,
                                       const char *metric,
                                       double *predictions,
                                       size_t capacity,
                                       svmo_ending *ending,
                                       svmo_scores **scores);

// Cross-validates the cells of a grid on the same folds, and trains the best on all the data.
//
// Each parameter that is set in `grid` is an axis: an array of numbers to try, or text with spaces between the values,
// such as "rbf linear". A NULL or empty grid covers whichever of cost, nu and gamma the method has and `params` does
// not set; it skips cells that cannot win, and grows past an edge where its best cell lies. A NULL `metric` means
// accuracy, or rmse for regression; but f1 with a "threshold" of "auto", and pinball for a quantile.
//
// If `params` names no method and the labels are plainly measurements, it is epsilon-svr. In a regression, the defaults
// of epsilon and tolerance are multiplied by the labels' standard deviation.
svmo_status svmo_tune(const svmo_data *data,
                      const svmo_params *params,
                      const svmo_params *grid,
                      size_t folds,
                      const char *metric,
                      svmo_tuning **tuning);

// The metric that cells were compared by, their number, and the position of the best, from 0.
svmo_status svmo_tuning_info(const svmo_tuning *tuning, const char **metric, size_t *cells, size_t *best);

// Gives a cell's score, which is NaN if it was skipped or could not be trained, and makes parameters of all that the
// search set there: its place on each axis, and any method, epsilon or tolerance that was chosen for the labels.
svmo_status svmo_tuning_cell(const svmo_tuning *tuning, size_t cell, double *score, svmo_params **params);

// Whether a cell of the default grid was skipped, because it could not win.
svmo_status svmo_tuning_skipped(const svmo_tuning *tuning, size_t cell, bool *is_skipped);

// Makes a copy of the model that was trained on all the data with the best cell's parameters.
svmo_status svmo_tuning_model(const svmo_tuning *tuning, svmo_model **model);

// Frees the result of a search.
void svmo_tuning_free(svmo_tuning *tuning);

/* ==================================================================================================================
 * Scores
 *
 * The metrics are "accuracy", "balanced-accuracy", "f1", "auc", "mcc", "average-precision", "precision", "recall" and,
 * with probabilities, "log-loss"; or for regression "rmse", "r2", "mae" and, for a quantile, "pinball". Rows count by
 * their weights. A metric that is undefined on the data is NaN.
 * ================================================================================================================== */

// The metrics that these scores have, the task's default first.
svmo_status svmo_scores_names(const svmo_scores *scores, const char *const **names, size_t *count);

// One metric's value.
svmo_status svmo_scores_get(const svmo_scores *scores, const char *metric, double *value);

// One metric's value in each fold of the cross-validation that gave these scores. Other scores have no folds.
svmo_status svmo_scores_by_fold(const svmo_scores *scores, const char *metric, const double **values, size_t *count);

// Lends a row-major matrix that came with these scores; a list is one row. One that they lack has no rows.
//
// | name            | from             | contents                                                                    |
// |-----------------|------------------|-----------------------------------------------------------------------------|
// | positive        | any              | the label that f1, precision, recall and average-precision are of           |
// | classes         | cross-validation | the labels, ascending                                                       |
// | decision-values | cross-validation | each row's held-out values, if all together are at most 2^25                |
// | probabilities   | cross-validation | likewise for each class, with the parameter "probability"                   |
// | importance      | svmo_explain()   | how much worse the score is when each column is shuffled, descending        |
// | spread          | svmo_explain()   | the standard deviation of that over the shuffles                            |
// | weights         | svmo_explain()   | a linear model's, in the data's units; of two classes, for the positive one |
svmo_status svmo_scores_array(const svmo_scores *scores,
                              const char *name,
                              const double **values,
                              size_t *rows,
                              size_t *columns);

// Lends a list of text that came with these scores. One that they lack is empty.
//
// | name    | from                         | contents                                                           |
// |---------|------------------------------|--------------------------------------------------------------------|
// | cells   | svmo_cross_validate_search() | what each fold's search chose, as in "cost=8 gamma=0.5"            |
// | columns | svmo_explain()               | the columns' names or numbers from 1, in the order of "importance" |
// | metric  | svmo_explain()               | the one metric that the importances are in                         |
svmo_status svmo_scores_texts(const svmo_scores *scores, const char *name, const char *const **names, size_t *count);

// As svmo_model_warnings(), for the work that gave these scores.
svmo_status svmo_scores_warnings(const svmo_scores *scores, const char *const **names, size_t *count);

// As svmo_model_warning_codes(), for svmo_scores_warnings().
svmo_status svmo_scores_warning_codes(const svmo_scores *scores, const char *const **names, size_t *count);

// Frees scores.
void svmo_scores_free(svmo_scores *scores);

/* ==================================================================================================================
 * Structured prediction
 *
 * The method "structured" learns weights under which each example's true output outscores every other by its loss.
 * Outputs stay yours: the library sees only their joint features. The model's array "weights" holds the result.
 * ================================================================================================================== */

// Trains on `examples` examples, numbered from 0, whose outputs have `dimension` joint features. The method must be
// "structured". To stop early and keep the model so far, use the progress callback, as with svmo_fit().
svmo_status svmo_fit_structured(const svmo_params *params,
                                size_t examples,
                                size_t dimension,
                                svmo_truth truth,
                                svmo_sample sample,
                                void *user,
                                svmo_model **model);

// Adds a copy of one output. `columns` count from 0, come in any order, and add up if repeated; with NULL, `values`
// are all the features. If this fails, so does the fit, whatever the callback returns.
svmo_status svmo_candidates_add(svmo_candidates *candidates,
                                const uint32_t *columns,
                                const double *values,
                                size_t count,
                                double loss);

// Trains a window, or a tree of parts, on rows that are feature grids; see the parameters "feature-grid", "window" and
// "parents" of "structured". `placements` has a top row, a left column and an aspect, from 0, for each part of each row.
svmo_status svmo_fit_parts(const svmo_data *data,
                           const svmo_params *params,
                           const size_t *placements,
                           size_t count,
                           svmo_model **model);

// Writes the best placement on each row, in the form that svmo_fit_parts() takes.
svmo_status svmo_predict_parts(const svmo_model *model, const svmo_data *data, size_t *placements, size_t capacity);

/* ==================================================================================================================
 * Methods and their parameters
 *
 * The text that these functions lend lasts as long as the process.
 * ================================================================================================================== */

// Every method's name, the default first.
svmo_status svmo_method_names(const char *const **names, size_t *count);

// What a method predicts, and a sentence on what it is for.
svmo_status svmo_method_info(const char *method, svmo_task *task, const char **summary);

// The names of a method's parameters.
svmo_status svmo_parameter_names(const char *method, const char *const **names, size_t *count);

// A parameter's kind, its default as it would be typed (NULL if it is optional or chosen from the data), the values
// that it accepts in words, and what it does.
svmo_status svmo_parameter_info(const char *method,
                                const char *name,
                                svmo_kind *kind,
                                const char **default_value,
                                const char **range,
                                const char **help);

// The values of a parameter whose kind is SVMO_CHOICE. Other kinds have none.
svmo_status svmo_parameter_choices(const char *method, const char *name, const char *const **names, size_t *count);

#ifdef __cplusplus
}
#endif

#endif
