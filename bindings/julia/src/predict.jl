# Prediction. For `threads`, 0 means all cores.

function batch(call, model, X, width, threads)
    with_data(X) do data
        row_by_row(size(X, 1), width) do values, capacity
            # Ctrl-C must not be thrown on the way into a kernel's callback, where it would unwind through the library.
            disable_sigint(() -> call(model.handle, data, threads, values, capacity))
        end
    end
end

"""
    predict(model, X; threads = 0)
    predict(model, x::AbstractVector)

The label or value of each row of `X`, or of the one sample `x`. A one-class model gives 1, or -1 for an outlier.
"""
predict(model::Model, X::AbstractMatrix; threads = 0) =
    decode(model.coding, vec(batch(Raw.svmo_predict, model, X, 1, threads)))

function predict(model::Model, x::AbstractVector)
    x isa SparseVector && return only(predict(model, transpose(SparseMatrixCSC(x))))
    label = Ref{Cdouble}()
    check(Raw.svmo_predict_row(model.handle, convert(Vector{Float64}, x), length(x), label, C_NULL, 0))
    only(decode(model.coding, (label[],)))
end

"""
    decision_values(model, X; threads = 0)

A row of values for each row of `X`. One against one has a column for each pair of `model.classes`, in the order (1, 2),
(1, 3), ..., (2, 3), ..., and a positive value favours the later class. Other classifiers have one for each class.
"""
decision_values(model::Model, X::AbstractMatrix; threads = 0) =
    batch(Raw.svmo_predict_decision_values, model, X, model.outputs, threads)

"Each row's probability for each of `model.classes`. The model must have been trained with `probability = true`."
probabilities(model::Model, X::AbstractMatrix; threads = 0) =
    batch(Raw.svmo_predict_probabilities, model, X, length(model.classes), threads)

"The labels that agree with [`probabilities`](@ref). Near a boundary they can differ from [`predict`](@ref)'s."
most_probable(model::Model, X::AbstractMatrix; threads = 0) =
    decode(model.coding, vec(batch(Raw.svmo_predict_most_probable, model, X, 1, threads)))

"""
    intervals(model, X; level = 0.9, threads = 0)

Each row's prediction, lower bound and upper bound, of a regression that was trained with `probability = true`.
"""
function intervals(model::Model, X::AbstractMatrix; level = 0.9, threads = 0)
    batch((handle, data, rest...) -> Raw.svmo_predict_intervals(handle, data, level, rest...), model, X, 3, threads)
end

"The metrics that apply to the model's task, as a named tuple."
function evaluate(model::Model, X::AbstractMatrix, y = nothing; weights = nothing, threads = 0)
    with_data(X, encode(model.coding, y), weights) do data
        consume(read_scores, disable_sigint(() -> make(Raw.svmo_evaluate, Raw.svmo_scores, model.handle, data, threads)))
    end
end

"""
    explain(model, X, y; metric, repeats = 5, seed = 0, weights, threads = 0)
        -> (; metric, score, positive, columns, importance, spread, weights, warnings, warning_codes)

How much worse `metric` is than its `score` when each of `columns` is shuffled, the most important first. A category is
one column. A linear model has `weights` in the data's own units, as pairs of a feature and its weight for the `positive`
one of two classes; with more classes, its weight in each decision value.
"""
function explain(model::Model, X::AbstractMatrix, y = nothing; metric = nothing, repeats = 5, seed = 0, weights = nothing,
                 threads = 0)
    with_data(X, encode(model.coding, y), weights) do data
        inputs = (model.handle, data, optional_text(metric), repeats, seed, threads)
        consume(disable_sigint(() -> make(Raw.svmo_explain, Raw.svmo_scores, inputs...))) do scores
            used_metric = as_symbol(only(read_names(Raw.svmo_scores_texts, scores, "metric")))
            warned((; metric = used_metric, score = read_scores(scores)[used_metric],
                    positive = read_positive(scores, model.coding),
                    columns = read_names(Raw.svmo_scores_texts, scores, "columns"),
                    importance = read_list(scores, "importance"), spread = read_list(scores, "spread"),
                    weights = by_feature(model, read_array(scores, "weights")),
                    warnings = read_warnings(Raw.svmo_scores_warnings, scores),
                    warning_codes = read_names(Raw.svmo_scores_warning_codes, scores)))
        end
    end
end

by_feature(::Model, ::Nothing) = nothing

function by_feature(model::Model, weights::Matrix)
    names = feature_names(model)
    (isempty(names) ? string.(1:model.features) : names) .=> (size(weights, 1) == 1 ? vec(weights) : collect.(eachcol(weights)))
end

optional_text(word) = word === nothing ? C_NULL : string(word)

"A matrix that came with scores, or `nothing`."
function read_array(scores, name)
    GC.@preserve scores begin
        values, rows, columns = outputs(Raw.svmo_scores_array, (Ptr{Cdouble}, Csize_t, Csize_t), scores, name)
        rows == 0 ? nothing : permutedims(reshape(read_numbers(values, rows * columns), Int(columns), Int(rows)))
    end
end

read_list(scores, name) = vec(something(read_array(scores, name), Float64[]))

function read_positive(scores, coding)
    labels = read_list(scores, "positive")
    isempty(labels) || (coding !== nothing && !(only(labels) in coding.codes)) ? nothing : only(decode(coding, labels))
end

function read_scores(scores)
    value(name) = only(outputs(Raw.svmo_scores_get, (Cdouble,), scores, name))
    (; (as_symbol(name) => value(name) for name in read_names(Raw.svmo_scores_names, scores))...)
end
