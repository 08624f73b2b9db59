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

"The metrics that apply to the model's task, as a named tuple."
function evaluate(model::Model, X::AbstractMatrix, y = nothing; weights = nothing, threads = 0)
    with_data(X, encode(model.coding, y), weights) do data
        consume(read_scores, disable_sigint(() -> make(Raw.svmo_evaluate, Raw.svmo_scores, model.handle, data, threads)))
    end
end

function read_scores(scores)
    value(name) = only(outputs(Raw.svmo_scores_get, (Cdouble,), scores, name))
    (; (as_symbol(name) => value(name) for name in read_names(Raw.svmo_scores_names, scores))...)
end
