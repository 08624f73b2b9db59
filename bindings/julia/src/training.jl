# Fitting, cross-validation and tuning.

mutable struct Watch
    progress::Any
    thrown::Any
end

# An exception, Ctrl-C's included, must not unwind through the library, so it waits while the work is cancelled.
function relay(cancels, user::Ptr{Cvoid})::Cint
    watch = unsafe_pointer_to_objref(user)::Watch
    watch.thrown === nothing || return true
    try
        reenable_sigint(() -> cancels(watch))
    catch thrown
        watch.thrown = Some(thrown)
        true
    end
end

function on_progress(user::Ptr{Cvoid}, fraction::Cdouble, seconds::Cdouble)::Cint
    relay(watch -> watch.progress !== nothing && watch.progress(fraction, seconds) === false, user)
end

function on_log(user::Ptr{Cvoid}, line::Cstring)::Cint
    relay(user) do _
        @info unsafe_string(line)
        false
    end
end

"Calls `call()` without letting the task move to another thread, as it could when a callback prints."
function on_this_thread(call)
    task = current_task()
    was_sticky = task.sticky
    task.sticky = true
    try
        call()
    finally
        task.sticky = was_sticky
    end
end

"Makes a handle by `call(result)`, during which `progress` and the logger watch the work that uses `params`."
function make_watched(call, ::Type{T}, params, progress) where {T}
    watch = Watch(progress, nothing)
    result = Ref(Ptr{T}(C_NULL))
    progress_callback = @cfunction(on_progress, Cint, (Ptr{Cvoid}, Cdouble, Cdouble))
    log_callback = @cfunction(on_log, Cint, (Ptr{Cvoid}, Cstring))
    check(Raw.svmo_params_set_progress(params, progress_callback, pointer_from_objref(watch)))
    check(Raw.svmo_params_set_log(params, log_callback, pointer_from_objref(watch)))
    status, handle = GC.@preserve watch on_this_thread() do
        disable_sigint(() -> (call(result), Handle(result[])))
    end
    watch.thrown === nothing || (release(handle); throw(something(watch.thrown)))
    check(status)
    handle
end

"Makes a handle by `call(data, params, result)`, and returns it with the coding of the labels."
function train(call, T, X, y; method = y === nothing ? "one-class" : nothing, weights = nothing, progress = nothing,
               class_weight = nothing, positive = nothing, group_by = nothing, fold_by = nothing, time_ordered = false,
               values...)
    task = method === nothing ? :classification : method_info(method).task
    y = task == :one_class && y !== nothing && !all(label -> label isa Real, y) ? nothing : y
    coding = coding_for(task, y)
    positive = positive_text(positive, coding)
    params = new_params((; method, class_weight = class_weight_text(class_weight, coding), positive, values...))
    with_data(X, encode(coding, y), weights) do data
        names = class_names(coding)
        names === nothing || check(Raw.svmo_data_set_class_names(data, names, length(names)))
        set_folds(data, size(X, 1); group_by, fold_by, time_ordered)
        make_watched(result -> call(data, params, result), T, params, progress), coding
    end
end

"""
    fit(X, y; method = "c-svc", weights, progress, parameters...)
    fit(X; method = "one-class", ...)

Trains a [`Model`](@ref) on the rows of `X`, which may be dense or sparse. Classes may be of any type. `X` may also be a
table, and `y` then the name of one; with `impute = true`, its gaps are filled.

`Svmo.parameters(method)` lists the parameters. `class_weight` also takes a dictionary by class. `progress(fraction,
seconds)` is called now and then, and cancels by returning `false`; `model.report` says how the fit ended, and
what makes it doubtful goes to the logger as by `@warn`. With
`verbose = true`, a table of the solver's rounds goes to the logger, a line at a time, as by `@info`.

`start_from` is an earlier model, from which a fit on appended rows or with another cost gets to the same result sooner.
"""
function fit(X::AbstractMatrix, y = nothing; start_from = nothing, options...)
    call = start_from === nothing ? Raw.svmo_fit : (arguments...) -> Raw.svmo_refit(start_from.handle, arguments...)
    warned(Model(train(call, Raw.svmo_model, X, y; options...)...))
end

"""
    cross_validate(X, y; folds = 5, tune = false, grid, options...) -> (; predictions, scores, ending, warnings, by_fold,
                                       warning_codes, decision_values, probabilities, classes, positive, cells)

Predicts each fold from the others, with the options of [`fit`](@ref). The parameter `seed` fixes the folds, unless one
of these has a value for each row: equal `group_by` share a fold; each `fold_by` is a fold; with times in `time_ordered`,
or `true` for the rows' own order, a fold is predicted from earlier rows alone, and the first rows are `missing`.

`decision_values` and `probabilities` are each row's held-out ones, or `nothing`. `positive` is the class that `f1`,
`precision` and `recall` are of. With `tune = true` or a `grid`, the search of [`tune`](@ref) runs inside each fold, which
gives it an honest score, and `cells` says what each fold chose.
"""
function cross_validate(X::AbstractMatrix, y = nothing; folds = 5, grid = nothing, tune = grid !== nothing, metric = nothing,
                        options...)
    labels, ending = Vector{Float64}(undef, size(X, 1)), Ref{Cint}()
    axes = new_params(something(grid, NamedTuple()))
    scores, coding = train(Raw.svmo_scores, X, y; metric = tune ? nothing : metric, options...) do data, params, result
        results = (labels, length(labels), ending, result)
        tune ? Raw.svmo_cross_validate_search(data, params, axes, folds, optional_text(metric), results...) :
               Raw.svmo_cross_validate(data, params, folds, results...)
    end
    # A search may take the labels as measurements.
    classes = read_list(scores, "classes")
    coding = isempty(classes) ? nothing : coding
    held_out = (; decision_values = read_array(scores, "decision-values"), probabilities = read_array(scores, "probabilities"),
                classes = decode(coding, classes), positive = read_positive(scores, coding),
                cells = read_names(Raw.svmo_scores_texts, scores, "cells"))
    warnings = read_warnings(Raw.svmo_scores_warnings, scores)
    warning_codes = read_names(Raw.svmo_scores_warning_codes, scores)
    by_fold = read_by_fold(scores)
    warned((; predictions = decode_held_out(coding, labels), scores = consume(read_scores, scores),
            ending = ending_name(ending[]), warnings, by_fold, warning_codes, held_out...))
end

function decode_held_out(coding, labels)
    any(isnan, labels) || return decode(coding, labels)
    [isnan(label) ? missing : only(decode(coding, (label,))) for label in labels]
end

function read_by_fold(scores)
    in_folds(name) = GC.@preserve scores read_numbers(outputs(Raw.svmo_scores_by_fold, (Ptr{Cdouble}, Csize_t), scores, name)...)
    (; (as_symbol(name) => in_folds(name) for name in read_names(Raw.svmo_scores_names, scores))...)
end

"""
    tune(X, y; grid, folds = 5, metric, options...) -> (; model, params, score, metric, cells)

Cross-validates the cells of a grid such as `(cost = [1, 10], kernel = [:linear, :rbf])`, and trains the best on all
the rows. The default grid covers whichever of `cost`, `nu` and `gamma` the method has and the options do not set; a
cell of it that cannot win is `skipped`. Without `method`, labels that are plainly measurements mean regression.
"""
function tune(X::AbstractMatrix, y = nothing; grid = NamedTuple(), folds = 5, metric = nothing, options...)
    axes = new_params(grid)
    tuning, coding = train(Raw.svmo_tuning, X, y; options...) do data, params, result
        Raw.svmo_tune(data, params, axes, folds, optional_text(metric), result)
    end
    consume(tuning) do tuning
        used_metric, count, best = outputs(Raw.svmo_tuning_info, (Cstring, Csize_t, Csize_t), tuning)
        cells = [read_cell(tuning, cell - 1) for cell in 1:count]
        model = warned(Model(make(Raw.svmo_tuning_model, Raw.svmo_model, tuning), coding))
        (; model, params = cells[best + 1].params, score = cells[best + 1].score,
           metric = as_symbol(unsafe_string(used_metric)), cells)
    end
end

function read_cell(tuning, cell)
    score, params = outputs(Raw.svmo_tuning_cell, (Cdouble, Ptr{Raw.svmo_params}), tuning, cell)
    skipped, = outputs(Raw.svmo_tuning_skipped, (Bool,), tuning, cell)
    (; params = consume(read_params, Handle(params)), score, skipped)
end
