# Structured prediction: the user's own outputs, and parts on feature grids.

mutable struct Oracle
    truth::Any
    sample::Any
    dimension::Int
    thrown::Any
end

# A refused output fails the fit, whose error also names the example.
function offer(candidates, features::AbstractVector, loss)
    values = collect(Float64, features)
    Raw.svmo_candidates_add(candidates, C_NULL, values, length(values), loss)
end

function offer(candidates, features::SparseVector, loss)
    columns, values = findnz(features)
    # The spare column keeps the pointer of an empty list from being NULL, which means dense.
    Raw.svmo_candidates_add(candidates, UInt32[columns .- 1; 0], collect(Float64, values), length(values), loss)
end

# As in `relay`, an exception waits until the library has returned.
function consult(ask, user::Ptr{Cvoid})::Cint
    oracle = unsafe_pointer_to_objref(user)::Oracle
    try
        reenable_sigint(() -> ask(oracle))
        0
    catch thrown
        oracle.thrown = Some(thrown)
        1
    end
end

on_truth(user, example, candidates) = consult(oracle -> offer(candidates, oracle.truth(Int(example) + 1), 0), user)

function on_sample(user, example, weights, wanted, candidates)
    consult(user) do oracle
        for (features, loss) in oracle.sample(Int(example) + 1, read_numbers(weights, oracle.dimension), Int(wanted))
            offer(candidates, features, loss)
        end
    end
end

"""
    fit_structured(truth, sample, examples, dimension; progress, parameters...)

Learns `model[:weights]`, under which each example's true output outscores every other by its loss.

`truth(i)` gives the joint features of example `i`'s true output, as a dense or sparse vector. `sample(i, weights,
wanted)` gives up to `wanted` pairs `(features, loss)`, one of which must maximise `weights ⋅ features + loss`. Both run
on the calling task, which they must not leave, and what they throw comes out of this call.
"""
function fit_structured(truth, sample, examples::Integer, dimension::Integer; progress = nothing, values...)
    oracle, params = Oracle(truth, sample, dimension, nothing), new_params((; method = "structured", values...))
    ask_truth = @cfunction(on_truth, Cint, (Ptr{Cvoid}, Csize_t, Ptr{Raw.svmo_candidates}))
    ask_sample = @cfunction(on_sample, Cint, (Ptr{Cvoid}, Csize_t, Ptr{Cdouble}, Csize_t, Ptr{Raw.svmo_candidates}))
    handle = make_watched(Raw.svmo_model, params, progress) do result
        status = GC.@preserve oracle Raw.svmo_fit_structured(params, examples, dimension, ask_truth, ask_sample,
                                                             pointer_from_objref(oracle), result)
        oracle.thrown === nothing ? status : throw(something(oracle.thrown))
    end
    warned(Model(handle))
end

"""
    fit_parts(X, placements; feature_grid, window, parents, weights, progress, parameters...)

Trains a window, or a tree of parts, on rows of `X` that are feature grids. For each of them, `placements` has a row of
each part's top row, left column and aspect. These and `parents` count from 1.
"""
function fit_parts(X::AbstractMatrix, placements::AbstractMatrix{<:Integer}; parents = nothing, weights = nothing,
                   progress = nothing, values...)
    all(>(0), placements) || throw(ArgumentError("placements count from 1"))
    params = new_params((; method = "structured", parents = parents === nothing ? nothing : parents .- 1, values...))
    numbers = Csize_t.(vec(permutedims(placements)) .- 1)
    with_data(X, nothing, weights) do data
        call = result -> Raw.svmo_fit_parts(data, params, numbers, length(numbers), result)
        warned(Model(make_watched(call, Raw.svmo_model, params, progress)))
    end
end

"The best placement on each row of `X`, in the form that [`fit_parts`](@ref) takes."
function predict_parts(model::Model, X::AbstractMatrix)
    numbers = Matrix{Csize_t}(undef, 3 * (1 + length(get(model.params, :parents, ()))), size(X, 1))
    with_data(X) do data
        check(disable_sigint(() -> Raw.svmo_predict_parts(model.handle, data, numbers, length(numbers))))
    end
    Int.(permutedims(numbers)) .+ 1
end
