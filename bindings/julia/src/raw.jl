# Generated from svmo.h by gen/generate.jl. The header documents every name.

module Raw

using ..Svmo: libsvmo

const SVMO_OK = Cint(0)
const SVMO_ERROR_ARGUMENT = Cint(1)
const SVMO_ERROR_PARAMETER = Cint(2)
const SVMO_ERROR_DATA = Cint(3)
const SVMO_ERROR_FORMAT = Cint(4)
const SVMO_ERROR_IO = Cint(5)
const SVMO_ERROR_UNSUPPORTED = Cint(6)
const SVMO_ERROR_OUT_OF_MEMORY = Cint(7)
const SVMO_ERROR_NUMERICAL = Cint(8)
const SVMO_ERROR_CANCELLED = Cint(9)
const SVMO_ERROR_INTERNAL = Cint(10)
const SVMO_CONVERGED = Cint(0)
const SVMO_STALLED = Cint(1)
const SVMO_ITERATION_LIMIT = Cint(2)
const SVMO_TIME_LIMIT = Cint(3)
const SVMO_CANCELLED = Cint(4)
const SVMO_CLASSIFICATION = Cint(0)
const SVMO_REGRESSION = Cint(1)
const SVMO_ONE_CLASS = Cint(2)
const SVMO_REAL = Cint(0)
const SVMO_INTEGER = Cint(1)
const SVMO_FLAG = Cint(2)
const SVMO_CHOICE = Cint(3)
const SVMO_ARRAY = Cint(4)
const SVMO_TEXT = Cint(5)
const SVMO_NUMBERS = Cint(1)
const SVMO_DATES = Cint(2)
const SVMO_STRINGS = Cint(3)
const SVMO_CATEGORIES = Cint(4)
const SVMO_CONTRASTS = Cint(5)
const SVMO_CSR = Cint(1)
const SVMO_CSC = Cint(2)
const SVMO_F64 = Cint(1)
const SVMO_F32 = Cint(2)
const SVMO_I32 = Cint(3)
const SVMO_I64 = Cint(4)

abstract type svmo_candidates end
abstract type svmo_data end
abstract type svmo_model end
abstract type svmo_params end
abstract type svmo_scores end
abstract type svmo_tuning end

svmo_last_error() =
    @ccall libsvmo.svmo_last_error()::Cstring

svmo_last_error_code() =
    @ccall libsvmo.svmo_last_error_code()::Cstring

svmo_version() =
    @ccall libsvmo.svmo_version()::Cstring

svmo_set_import_threads(threads) =
    @ccall libsvmo.svmo_set_import_threads(threads::Csize_t)::Cint

svmo_data_create_dense(rows, columns, value_type, values, count, row_stride, column_stride, data) =
    @ccall libsvmo.svmo_data_create_dense(rows::Csize_t, columns::Csize_t, value_type::Cint, values::Ptr{Cvoid}, count::Csize_t, row_stride::Csize_t, column_stride::Csize_t, data::Ptr{Ptr{svmo_data}})::Cint

svmo_data_borrow_dense(rows, columns, value_type, values, count, row_stride, column_stride, data) =
    @ccall libsvmo.svmo_data_borrow_dense(rows::Csize_t, columns::Csize_t, value_type::Cint, values::Ptr{Cvoid}, count::Csize_t, row_stride::Csize_t, column_stride::Csize_t, data::Ptr{Ptr{svmo_data}})::Cint

svmo_data_create_sparse(rows, columns, value_type, values, count, layout, index_type, starts, indices, base, data) =
    @ccall libsvmo.svmo_data_create_sparse(rows::Csize_t, columns::Csize_t, value_type::Cint, values::Ptr{Cvoid}, count::Csize_t, layout::Cint, index_type::Cint, starts::Ptr{Cvoid}, indices::Ptr{Cvoid}, base::Csize_t, data::Ptr{Ptr{svmo_data}})::Cint

svmo_data_create_kernel(rows, columns, kernel, user, data) =
    @ccall libsvmo.svmo_data_create_kernel(rows::Csize_t, columns::Csize_t, kernel::Ptr{Cvoid}, user::Ptr{Cvoid}, data::Ptr{Ptr{svmo_data}})::Cint

svmo_data_set_labels(data, labels, count) =
    @ccall libsvmo.svmo_data_set_labels(data::Ptr{svmo_data}, labels::Ptr{Cdouble}, count::Csize_t)::Cint

svmo_data_set_weights(data, weights, count) =
    @ccall libsvmo.svmo_data_set_weights(data::Ptr{svmo_data}, weights::Ptr{Cdouble}, count::Csize_t)::Cint

svmo_data_set_folds(data, rule, values, count) =
    @ccall libsvmo.svmo_data_set_folds(data::Ptr{svmo_data}, rule::Cstring, values::Ptr{Cdouble}, count::Csize_t)::Cint

svmo_data_info(data, rows, features, labels) =
    @ccall libsvmo.svmo_data_info(data::Ptr{svmo_data}, rows::Ptr{Csize_t}, features::Ptr{Csize_t}, labels::Ptr{Ptr{Cdouble}})::Cint

svmo_data_free(data) =
    @ccall libsvmo.svmo_data_free(data::Ptr{svmo_data})::Cvoid

svmo_data_read(model, options, path, data) =
    @ccall libsvmo.svmo_data_read(model::Ptr{svmo_model}, options::Ptr{svmo_params}, path::Cstring, data::Ptr{Ptr{svmo_data}})::Cint

svmo_data_notes(data, names, count) =
    @ccall libsvmo.svmo_data_notes(data::Ptr{svmo_data}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_data_note_codes(data, names, count) =
    @ccall libsvmo.svmo_data_note_codes(data::Ptr{svmo_data}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_data_set_class_names(data, names, count) =
    @ccall libsvmo.svmo_data_set_class_names(data::Ptr{svmo_data}, names::Ptr{Cstring}, count::Csize_t)::Cint

svmo_data_class_names(data, names, count) =
    @ccall libsvmo.svmo_data_class_names(data::Ptr{svmo_data}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_model_class_names(model, names, count) =
    @ccall libsvmo.svmo_model_class_names(model::Ptr{svmo_model}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_model_feature_names(model, names, count) =
    @ccall libsvmo.svmo_model_feature_names(model::Ptr{svmo_model}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_data_create_table(model, options, rows, columns, names, types, values, data) =
    @ccall libsvmo.svmo_data_create_table(model::Ptr{svmo_model}, options::Ptr{svmo_params}, rows::Csize_t, columns::Csize_t, names::Ptr{Cstring}, types::Ptr{Cint}, values::Ptr{Ptr{Cvoid}}, data::Ptr{Ptr{svmo_data}})::Cint

svmo_data_name_columns(data, columns, names, types, categories, label) =
    @ccall libsvmo.svmo_data_name_columns(data::Ptr{svmo_data}, columns::Csize_t, names::Ptr{Cstring}, types::Ptr{Cint}, categories::Ptr{Ptr{Cstring}}, label::Cstring)::Cint

svmo_params_create(method, params) =
    @ccall libsvmo.svmo_params_create(method::Cstring, params::Ptr{Ptr{svmo_params}})::Cint

svmo_params_set_number(params, name, value) =
    @ccall libsvmo.svmo_params_set_number(params::Ptr{svmo_params}, name::Cstring, value::Cdouble)::Cint

svmo_params_set_text(params, name, value) =
    @ccall libsvmo.svmo_params_set_text(params::Ptr{svmo_params}, name::Cstring, value::Cstring)::Cint

svmo_params_set_array(params, name, values, count) =
    @ccall libsvmo.svmo_params_set_array(params::Ptr{svmo_params}, name::Cstring, values::Ptr{Cdouble}, count::Csize_t)::Cint

svmo_params_check(params) =
    @ccall libsvmo.svmo_params_check(params::Ptr{svmo_params})::Cint

svmo_params_names(params, names, count) =
    @ccall libsvmo.svmo_params_names(params::Ptr{svmo_params}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_params_get(params, name, as_text, numbers, count) =
    @ccall libsvmo.svmo_params_get(params::Ptr{svmo_params}, name::Cstring, as_text::Ptr{Cstring}, numbers::Ptr{Ptr{Cdouble}}, count::Ptr{Csize_t})::Cint

svmo_params_free(params) =
    @ccall libsvmo.svmo_params_free(params::Ptr{svmo_params})::Cvoid

svmo_params_set_progress(params, callback, user) =
    @ccall libsvmo.svmo_params_set_progress(params::Ptr{svmo_params}, callback::Ptr{Cvoid}, user::Ptr{Cvoid})::Cint

svmo_params_set_log(params, callback, user) =
    @ccall libsvmo.svmo_params_set_log(params::Ptr{svmo_params}, callback::Ptr{Cvoid}, user::Ptr{Cvoid})::Cint

svmo_fit(data, params, model) =
    @ccall libsvmo.svmo_fit(data::Ptr{svmo_data}, params::Ptr{svmo_params}, model::Ptr{Ptr{svmo_model}})::Cint

svmo_refit(earlier, data, params, model) =
    @ccall libsvmo.svmo_refit(earlier::Ptr{svmo_model}, data::Ptr{svmo_data}, params::Ptr{svmo_params}, model::Ptr{Ptr{svmo_model}})::Cint

svmo_model_report(model, ending, gap, objective, iterations) =
    @ccall libsvmo.svmo_model_report(model::Ptr{svmo_model}, ending::Ptr{Cint}, gap::Ptr{Cdouble}, objective::Ptr{Cdouble}, iterations::Ptr{UInt64})::Cint

svmo_predict(model, data, threads, predictions, capacity) =
    @ccall libsvmo.svmo_predict(model::Ptr{svmo_model}, data::Ptr{svmo_data}, threads::Csize_t, predictions::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_predict_decision_values(model, data, threads, values, capacity) =
    @ccall libsvmo.svmo_predict_decision_values(model::Ptr{svmo_model}, data::Ptr{svmo_data}, threads::Csize_t, values::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_predict_probabilities(model, data, threads, probabilities, capacity) =
    @ccall libsvmo.svmo_predict_probabilities(model::Ptr{svmo_model}, data::Ptr{svmo_data}, threads::Csize_t, probabilities::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_predict_most_probable(model, data, threads, predictions, capacity) =
    @ccall libsvmo.svmo_predict_most_probable(model::Ptr{svmo_model}, data::Ptr{svmo_data}, threads::Csize_t, predictions::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_predict_intervals(model, data, level, threads, intervals, capacity) =
    @ccall libsvmo.svmo_predict_intervals(model::Ptr{svmo_model}, data::Ptr{svmo_data}, level::Cdouble, threads::Csize_t, intervals::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_model_prepare(model) =
    @ccall libsvmo.svmo_model_prepare(model::Ptr{svmo_model})::Cint

svmo_predict_row(model, features, count, prediction, decision_values, capacity) =
    @ccall libsvmo.svmo_predict_row(model::Ptr{svmo_model}, features::Ptr{Cdouble}, count::Csize_t, prediction::Ptr{Cdouble}, decision_values::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_predict_sparse_row(model, columns, values, count, prediction, decision_values, capacity) =
    @ccall libsvmo.svmo_predict_sparse_row(model::Ptr{svmo_model}, columns::Ptr{UInt32}, values::Ptr{Cdouble}, count::Csize_t, prediction::Ptr{Cdouble}, decision_values::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_predict_row_probabilities(model, columns, values, count, probabilities, capacity) =
    @ccall libsvmo.svmo_predict_row_probabilities(model::Ptr{svmo_model}, columns::Ptr{UInt32}, values::Ptr{Cdouble}, count::Csize_t, probabilities::Ptr{Cdouble}, capacity::Csize_t)::Cint

svmo_model_info(model, task, features, outputs, is_pairwise, has_probabilities) =
    @ccall libsvmo.svmo_model_info(model::Ptr{svmo_model}, task::Ptr{Cint}, features::Ptr{Csize_t}, outputs::Ptr{Csize_t}, is_pairwise::Ptr{Bool}, has_probabilities::Ptr{Bool})::Cint

svmo_model_classes(model, labels, count) =
    @ccall libsvmo.svmo_model_classes(model::Ptr{svmo_model}, labels::Ptr{Ptr{Cdouble}}, count::Ptr{Csize_t})::Cint

svmo_model_warnings(model, names, count) =
    @ccall libsvmo.svmo_model_warnings(model::Ptr{svmo_model}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_model_warning_codes(model, names, count) =
    @ccall libsvmo.svmo_model_warning_codes(model::Ptr{svmo_model}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_model_params(model, params) =
    @ccall libsvmo.svmo_model_params(model::Ptr{svmo_model}, params::Ptr{Ptr{svmo_params}})::Cint

svmo_model_array_names(model, names, count) =
    @ccall libsvmo.svmo_model_array_names(model::Ptr{svmo_model}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_model_array(model, name, values, capacity, rows, columns) =
    @ccall libsvmo.svmo_model_array(model::Ptr{svmo_model}, name::Cstring, values::Ptr{Cdouble}, capacity::Csize_t, rows::Ptr{Csize_t}, columns::Ptr{Csize_t})::Cint

svmo_model_free(model) =
    @ccall libsvmo.svmo_model_free(model::Ptr{svmo_model})::Cvoid

svmo_model_save(model, path) =
    @ccall libsvmo.svmo_model_save(model::Ptr{svmo_model}, path::Cstring)::Cint

svmo_model_load(path, model) =
    @ccall libsvmo.svmo_model_load(path::Cstring, model::Ptr{Ptr{svmo_model}})::Cint

svmo_model_to_bytes(model, bytes, capacity, size) =
    @ccall libsvmo.svmo_model_to_bytes(model::Ptr{svmo_model}, bytes::Ptr{Cvoid}, capacity::Csize_t, size::Ptr{Csize_t})::Cint

svmo_model_from_bytes(bytes, size, model) =
    @ccall libsvmo.svmo_model_from_bytes(bytes::Ptr{Cvoid}, size::Csize_t, model::Ptr{Ptr{svmo_model}})::Cint

svmo_model_export_libsvm(model, path) =
    @ccall libsvmo.svmo_model_export_libsvm(model::Ptr{svmo_model}, path::Cstring)::Cint

svmo_model_export_liblinear(model, path) =
    @ccall libsvmo.svmo_model_export_liblinear(model::Ptr{svmo_model}, path::Cstring)::Cint

svmo_model_export_onnx(model, path) =
    @ccall libsvmo.svmo_model_export_onnx(model::Ptr{svmo_model}, path::Cstring)::Cint

svmo_model_import_libsvm(path, model) =
    @ccall libsvmo.svmo_model_import_libsvm(path::Cstring, model::Ptr{Ptr{svmo_model}})::Cint

svmo_model_import_liblinear(path, model) =
    @ccall libsvmo.svmo_model_import_liblinear(path::Cstring, model::Ptr{Ptr{svmo_model}})::Cint

svmo_model_from_text(text, size, model) =
    @ccall libsvmo.svmo_model_from_text(text::Cstring, size::Csize_t, model::Ptr{Ptr{svmo_model}})::Cint

svmo_evaluate(model, data, threads, scores) =
    @ccall libsvmo.svmo_evaluate(model::Ptr{svmo_model}, data::Ptr{svmo_data}, threads::Csize_t, scores::Ptr{Ptr{svmo_scores}})::Cint

svmo_explain(model, data, metric, repeats, seed, threads, scores) =
    @ccall libsvmo.svmo_explain(model::Ptr{svmo_model}, data::Ptr{svmo_data}, metric::Cstring, repeats::Csize_t, seed::UInt64, threads::Csize_t, scores::Ptr{Ptr{svmo_scores}})::Cint

svmo_cross_validate(data, params, folds, predictions, capacity, ending, scores) =
    @ccall libsvmo.svmo_cross_validate(data::Ptr{svmo_data}, params::Ptr{svmo_params}, folds::Csize_t, predictions::Ptr{Cdouble}, capacity::Csize_t, ending::Ptr{Cint}, scores::Ptr{Ptr{svmo_scores}})::Cint

svmo_cross_validate_search(data, params, grid, folds, metric, predictions, capacity, ending, scores) =
    @ccall libsvmo.svmo_cross_validate_search(data::Ptr{svmo_data}, params::Ptr{svmo_params}, grid::Ptr{svmo_params}, folds::Csize_t, metric::Cstring, predictions::Ptr{Cdouble}, capacity::Csize_t, ending::Ptr{Cint}, scores::Ptr{Ptr{svmo_scores}})::Cint

svmo_tune(data, params, grid, folds, metric, tuning) =
    @ccall libsvmo.svmo_tune(data::Ptr{svmo_data}, params::Ptr{svmo_params}, grid::Ptr{svmo_params}, folds::Csize_t, metric::Cstring, tuning::Ptr{Ptr{svmo_tuning}})::Cint

svmo_tuning_info(tuning, metric, cells, best) =
    @ccall libsvmo.svmo_tuning_info(tuning::Ptr{svmo_tuning}, metric::Ptr{Cstring}, cells::Ptr{Csize_t}, best::Ptr{Csize_t})::Cint

svmo_tuning_cell(tuning, cell, score, params) =
    @ccall libsvmo.svmo_tuning_cell(tuning::Ptr{svmo_tuning}, cell::Csize_t, score::Ptr{Cdouble}, params::Ptr{Ptr{svmo_params}})::Cint

svmo_tuning_skipped(tuning, cell, is_skipped) =
    @ccall libsvmo.svmo_tuning_skipped(tuning::Ptr{svmo_tuning}, cell::Csize_t, is_skipped::Ptr{Bool})::Cint

svmo_tuning_model(tuning, model) =
    @ccall libsvmo.svmo_tuning_model(tuning::Ptr{svmo_tuning}, model::Ptr{Ptr{svmo_model}})::Cint

svmo_tuning_free(tuning) =
    @ccall libsvmo.svmo_tuning_free(tuning::Ptr{svmo_tuning})::Cvoid

svmo_scores_names(scores, names, count) =
    @ccall libsvmo.svmo_scores_names(scores::Ptr{svmo_scores}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_scores_get(scores, metric, value) =
    @ccall libsvmo.svmo_scores_get(scores::Ptr{svmo_scores}, metric::Cstring, value::Ptr{Cdouble})::Cint

svmo_scores_by_fold(scores, metric, values, count) =
    @ccall libsvmo.svmo_scores_by_fold(scores::Ptr{svmo_scores}, metric::Cstring, values::Ptr{Ptr{Cdouble}}, count::Ptr{Csize_t})::Cint

svmo_scores_array(scores, name, values, rows, columns) =
    @ccall libsvmo.svmo_scores_array(scores::Ptr{svmo_scores}, name::Cstring, values::Ptr{Ptr{Cdouble}}, rows::Ptr{Csize_t}, columns::Ptr{Csize_t})::Cint

svmo_scores_texts(scores, name, names, count) =
    @ccall libsvmo.svmo_scores_texts(scores::Ptr{svmo_scores}, name::Cstring, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_scores_warnings(scores, names, count) =
    @ccall libsvmo.svmo_scores_warnings(scores::Ptr{svmo_scores}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_scores_warning_codes(scores, names, count) =
    @ccall libsvmo.svmo_scores_warning_codes(scores::Ptr{svmo_scores}, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_scores_free(scores) =
    @ccall libsvmo.svmo_scores_free(scores::Ptr{svmo_scores})::Cvoid

svmo_fit_structured(params, examples, dimension, truth, sample, user, model) =
    @ccall libsvmo.svmo_fit_structured(params::Ptr{svmo_params}, examples::Csize_t, dimension::Csize_t, truth::Ptr{Cvoid}, sample::Ptr{Cvoid}, user::Ptr{Cvoid}, model::Ptr{Ptr{svmo_model}})::Cint

svmo_candidates_add(candidates, columns, values, count, loss) =
    @ccall libsvmo.svmo_candidates_add(candidates::Ptr{svmo_candidates}, columns::Ptr{UInt32}, values::Ptr{Cdouble}, count::Csize_t, loss::Cdouble)::Cint

svmo_fit_parts(data, params, placements, count, model) =
    @ccall libsvmo.svmo_fit_parts(data::Ptr{svmo_data}, params::Ptr{svmo_params}, placements::Ptr{Csize_t}, count::Csize_t, model::Ptr{Ptr{svmo_model}})::Cint

svmo_predict_parts(model, data, placements, capacity) =
    @ccall libsvmo.svmo_predict_parts(model::Ptr{svmo_model}, data::Ptr{svmo_data}, placements::Ptr{Csize_t}, capacity::Csize_t)::Cint

svmo_method_names(names, count) =
    @ccall libsvmo.svmo_method_names(names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_method_info(method, task, summary) =
    @ccall libsvmo.svmo_method_info(method::Cstring, task::Ptr{Cint}, summary::Ptr{Cstring})::Cint

svmo_parameter_names(method, names, count) =
    @ccall libsvmo.svmo_parameter_names(method::Cstring, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

svmo_parameter_info(method, name, kind, default_value, range, help) =
    @ccall libsvmo.svmo_parameter_info(method::Cstring, name::Cstring, kind::Ptr{Cint}, default_value::Ptr{Cstring}, range::Ptr{Cstring}, help::Ptr{Cstring})::Cint

svmo_parameter_choices(method, name, names, count) =
    @ccall libsvmo.svmo_parameter_choices(method::Cstring, name::Cstring, names::Ptr{Ptr{Cstring}}, count::Ptr{Csize_t})::Cint

end
