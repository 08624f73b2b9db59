// The declarations of the first release, which the checks hold every later library to. Never edit this copy.
#ifndef SVMO_H
#define SVMO_H
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#define SVMO_VERSION "0.1.0"
#ifdef __cplusplus
extern "C" {
#endif
typedef enum {
  SVMO_OK = 0,
  SVMO_ERROR_ARGUMENT = 1,
  SVMO_ERROR_PARAMETER = 2,
  SVMO_ERROR_DATA = 3,
  SVMO_ERROR_FORMAT = 4,
  SVMO_ERROR_IO = 5,
  SVMO_ERROR_UNSUPPORTED = 6,
  SVMO_ERROR_OUT_OF_MEMORY = 7,
  SVMO_ERROR_NUMERICAL = 8,
  SVMO_ERROR_CANCELLED = 9,
  SVMO_ERROR_INTERNAL = 10,
} svmo_status;
typedef enum {
  SVMO_CONVERGED = 0,
  SVMO_STALLED = 1,
  SVMO_ITERATION_LIMIT = 2,
  SVMO_TIME_LIMIT = 3,
  SVMO_CANCELLED = 4,
} svmo_ending;
typedef enum {
  SVMO_CLASSIFICATION = 0,
  SVMO_REGRESSION = 1,
  SVMO_ONE_CLASS = 2,
} svmo_task;
typedef enum {
  SVMO_REAL = 0,
  SVMO_INTEGER = 1,
  SVMO_FLAG = 2,
  SVMO_CHOICE = 3,
  SVMO_ARRAY = 4,
  SVMO_TEXT = 5,
} svmo_kind;
typedef enum {
  SVMO_CSR = 1,
  SVMO_CSC = 2,
} svmo_layout;
typedef enum {
  SVMO_F64 = 1,
  SVMO_F32 = 2,
  SVMO_I32 = 3,
  SVMO_I64 = 4,
} svmo_type;
typedef struct svmo_candidates svmo_candidates;
typedef struct svmo_data svmo_data;
typedef struct svmo_model svmo_model;
typedef struct svmo_params svmo_params;
typedef struct svmo_scores svmo_scores;
typedef struct svmo_tuning svmo_tuning;
typedef int (*svmo_progress)(void *user, double fraction, double seconds);
typedef int (*svmo_truth)(void *user, size_t example, svmo_candidates *candidates);
typedef int (*svmo_sample)(void *user, size_t example, const double *weights, size_t wanted, svmo_candidates *candidates);
const char *svmo_last_error(void);
const char *svmo_version(void);
svmo_status svmo_data_create_dense(size_t rows,
                                   size_t columns,
                                   int value_type,
                                   const void *values,
                                   size_t count,
                                   size_t row_stride,
                                   size_t column_stride,
                                   svmo_data **data);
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
svmo_status svmo_data_set_labels(svmo_data *data, const double *labels, size_t count);
svmo_status svmo_data_set_weights(svmo_data *data, const double *weights, size_t count);
svmo_status svmo_data_info(const svmo_data *data, size_t *rows, size_t *features, const double **labels);
void svmo_data_free(svmo_data *data);
svmo_status svmo_data_read(const svmo_model *model, const svmo_params *options, const char *path, svmo_data **data);
svmo_status svmo_data_notes(const svmo_data *data, const char *const **names, size_t *count);
svmo_status svmo_data_set_class_names(svmo_data *data, const char *const *names, size_t count);
svmo_status svmo_data_class_names(const svmo_data *data, const char *const **names, size_t *count);
svmo_status svmo_model_class_names(const svmo_model *model, const char *const **names, size_t *count);
svmo_status svmo_model_feature_names(const svmo_model *model, const char *const **names, size_t *count);
svmo_status svmo_params_create(const char *method, svmo_params **params);
svmo_status svmo_params_set_number(svmo_params *params, const char *name, double value);
svmo_status svmo_params_set_text(svmo_params *params, const char *name, const char *value);
svmo_status svmo_params_set_array(svmo_params *params, const char *name, const double *values, size_t count);
svmo_status svmo_params_set_progress(svmo_params *params, svmo_progress callback, void *user);
svmo_status svmo_params_check(const svmo_params *params);
svmo_status svmo_params_names(const svmo_params *params, const char *const **names, size_t *count);
svmo_status svmo_params_get(const svmo_params *params,
                            const char *name,
                            const char **as_text,
                            const double **numbers,
                            size_t *count);
void svmo_params_free(svmo_params *params);
svmo_status svmo_fit(const svmo_data *data, const svmo_params *params, svmo_model **model);
svmo_status svmo_model_report(const svmo_model *model,
                              svmo_ending *ending,
                              double *gap,
                              double *objective,
                              uint64_t *iterations);
svmo_status svmo_predict(const svmo_model *model,
                         const svmo_data *data,
                         size_t threads,
                         double *predictions,
                         size_t capacity);
svmo_status svmo_predict_decision_values(const svmo_model *model,
                                         const svmo_data *data,
                                         size_t threads,
                                         double *values,
                                         size_t capacity);
svmo_status svmo_predict_probabilities(const svmo_model *model,
                                       const svmo_data *data,
                                       size_t threads,
                                       double *probabilities,
                                       size_t capacity);
svmo_status svmo_predict_most_probable(const svmo_model *model,
                                       const svmo_data *data,
                                       size_t threads,
                                       double *predictions,
                                       size_t capacity);
svmo_status svmo_predict_row(const svmo_model *model,
                             const double *features,
                             size_t count,
                             double *prediction,
                             double *decision_values,
                             size_t capacity);
svmo_status svmo_predict_sparse_row(const svmo_model *model,
                                    const uint32_t *columns,
                                    const double *values,
                                    size_t count,
                                    double *prediction,
                                    double *decision_values,
                                    size_t capacity);
svmo_status svmo_model_info(const svmo_model *model,
                            svmo_task *task,
                            size_t *features,
                            size_t *outputs,
                            bool *is_pairwise,
                            bool *has_probabilities);
svmo_status svmo_model_classes(const svmo_model *model, const double **labels, size_t *count);
svmo_status svmo_model_params(const svmo_model *model, svmo_params **params);
svmo_status svmo_model_array_names(const svmo_model *model, const char *const **names, size_t *count);
svmo_status svmo_model_array(const svmo_model *model,
                             const char *name,
                             double *values,
                             size_t capacity,
                             size_t *rows,
                             size_t *columns);
void svmo_model_free(svmo_model *model);
svmo_status svmo_model_save(const svmo_model *model, const char *path);
svmo_status svmo_model_load(const char *path, svmo_model **model);
svmo_status svmo_model_to_bytes(const svmo_model *model, void *bytes, size_t capacity, size_t *size);
svmo_status svmo_model_from_bytes(const void *bytes, size_t size, svmo_model **model);
svmo_status svmo_model_export_libsvm(const svmo_model *model, const char *path);
svmo_status svmo_model_import_libsvm(const char *path, svmo_model **model);
svmo_status svmo_evaluate(const svmo_model *model, const svmo_data *data, size_t threads, svmo_scores **scores);
svmo_status svmo_cross_validate(const svmo_data *data,
                                const svmo_params *params,
                                size_t folds,
                                double *predictions,
                                size_t capacity,
                                svmo_ending *ending,
                                svmo_scores **scores);
svmo_status svmo_scores_names(const svmo_scores *scores, const char *const **names, size_t *count);
svmo_status svmo_scores_get(const svmo_scores *scores, const char *metric, double *value);
void svmo_scores_free(svmo_scores *scores);
svmo_status svmo_tune(const svmo_data *data,
                      const svmo_params *params,
                      const svmo_params *grid,
                      size_t folds,
                      const char *metric,
                      svmo_tuning **tuning);
svmo_status svmo_tuning_info(const svmo_tuning *tuning, const char **metric, size_t *cells, size_t *best);
svmo_status svmo_tuning_cell(const svmo_tuning *tuning, size_t cell, double *score, svmo_params **params);
svmo_status svmo_tuning_model(const svmo_tuning *tuning, svmo_model **model);
void svmo_tuning_free(svmo_tuning *tuning);
svmo_status svmo_fit_structured(const svmo_params *params,
                                size_t examples,
                                size_t dimension,
                                svmo_truth truth,
                                svmo_sample sample,
                                void *user,
                                svmo_model **model);
svmo_status svmo_candidates_add(svmo_candidates *candidates,
                                const uint32_t *columns,
                                const double *values,
                                size_t count,
                                double loss);
svmo_status svmo_fit_parts(const svmo_data *data,
                           const svmo_params *params,
                           const size_t *placements,
                           size_t count,
                           svmo_model **model);
svmo_status svmo_predict_parts(const svmo_model *model, const svmo_data *data, size_t *placements, size_t capacity);
svmo_status svmo_method_names(const char *const **names, size_t *count);
svmo_status svmo_method_info(const char *method, svmo_task *task, const char **summary);
svmo_status svmo_parameter_names(const char *method, const char *const **names, size_t *count);
svmo_status svmo_parameter_info(const char *method,
                                const char *name,
                                svmo_kind *kind,
                                const char **default_value,
                                const char **range,
                                const char **help);
svmo_status svmo_parameter_choices(const char *method, const char *name, const char *const **names, size_t *count);
#ifdef __cplusplus
}
#endif
#endif
