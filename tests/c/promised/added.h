// What later releases have added to svmo.h. Lines may be added here, and never changed.

typedef int (*svmo_kernel)(void *user,
                           const size_t *rows,
                           size_t row_count,
                           const size_t *columns,
                           size_t column_count,
                           double *values);
typedef int (*svmo_log)(void *user, const char *line);
svmo_status svmo_data_borrow_dense(size_t rows,
                                   size_t columns,
                                   int value_type,
                                   const void *values,
                                   size_t count,
                                   size_t row_stride,
                                   size_t column_stride,
                                   svmo_data **data);
svmo_status svmo_data_create_kernel(size_t rows, size_t columns, svmo_kernel kernel, void *user, svmo_data **data);
svmo_status svmo_data_set_folds(svmo_data *data, const char *rule, const double *values, size_t count);
svmo_status svmo_params_set_log(svmo_params *params, svmo_log callback, void *user);
svmo_status svmo_refit(const svmo_model *earlier, const svmo_data *data, const svmo_params *params, svmo_model **model);
svmo_status svmo_model_prepare(const svmo_model *model);
svmo_status svmo_model_warnings(const svmo_model *model, const char *const **names, size_t *count);
svmo_status svmo_scores_by_fold(const svmo_scores *scores, const char *metric, const double **values, size_t *count);
svmo_status svmo_scores_warnings(const svmo_scores *scores, const char *const **names, size_t *count);
svmo_status svmo_tuning_skipped(const svmo_tuning *tuning, size_t cell, bool *is_skipped);
const char *svmo_last_error_code(void);
svmo_status svmo_model_warning_codes(const svmo_model *model, const char *const **names, size_t *count);
svmo_status svmo_scores_warning_codes(const svmo_scores *scores, const char *const **names, size_t *count);
svmo_status svmo_set_import_threads(size_t threads);
svmo_status svmo_model_export_liblinear(const svmo_model *model, const char *path);
svmo_status svmo_model_export_onnx(const svmo_model *model, const char *path);
svmo_status svmo_model_from_text(const char *text, size_t size, svmo_model **model);
svmo_status svmo_model_import_liblinear(const char *path, svmo_model **model);
svmo_status svmo_predict_row_probabilities(const svmo_model *model, const uint32_t *columns, const double *values,
                                           size_t count, double *probabilities, size_t capacity);
svmo_status svmo_data_create_table(const svmo_model *model,
                                   const svmo_params *options,
                                   size_t rows,
                                   size_t columns,
                                   const char *const *names,
                                   const int *types,
                                   const void *const *values,
                                   svmo_data **data);
svmo_status svmo_data_name_columns(svmo_data *data,
                                   size_t columns,
                                   const char *const *names,
                                   const int *types,
                                   const char *const *const *categories,
                                   const char *label);
svmo_status svmo_cross_validate_search(const svmo_data *data,
                                       const svmo_params *params,
                                       const svmo_params *grid,
                                       size_t folds,
                                       const char *metric,
                                       double *predictions,
                                       size_t capacity,
                                       svmo_ending *ending,
                                       svmo_scores **scores);
svmo_status svmo_explain(const svmo_model *model,
                         const svmo_data *data,
                         const char *metric,
                         size_t repeats,
                         uint64_t seed,
                         size_t threads,
                         svmo_scores **scores);
svmo_status svmo_predict_intervals(const svmo_model *model,
                                   const svmo_data *data,
                                   double level,
                                   size_t threads,
                                   double *intervals,
                                   size_t capacity);
svmo_status svmo_scores_array(const svmo_scores *scores,
                              const char *name,
                              const double **values,
                              size_t *rows,
                              size_t *columns);
svmo_status svmo_scores_texts(const svmo_scores *scores, const char *name, const char *const **names, size_t *count);
svmo_status svmo_data_note_codes(const svmo_data *data, const char *const **names, size_t *count);
