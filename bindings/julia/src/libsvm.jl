# LIBSVM.jl's two functions, with its keywords and its one column for each sample.

"The values of `svmtrain`'s `kernel`."
module Kernel
@enum KERNEL Linear Polynomial RadialBasis Sigmoid Precomputed
end

"The values of `svmtrain`'s `svmtype`, each named by the method that it stands for."
const SVC, NuSVC, OneClassSVM, EpsilonSVR, NuSVR = "c-svc", "nu-svc", "one-class", "epsilon-svr", "nu-svr"

const KERNEL_NAMES = ("linear", "polynomial", "rbf", "sigmoid", "precomputed")

"What [`svmtrain`](@ref) returns: the [`Model`](@ref), and its `labels` in the order in which they first appeared."
struct SVM{M<:Model}
    model::M
    labels::Vector
    probability::Bool
end

"""
    svmtrain(X, y = []; svmtype = SVC, kernel = Kernel.RadialBasis, degree = 3, gamma = 1 / size(X, 1), coef0 = 0, cost = 1,
             nu = 0.5, epsilon = 0.1, tolerance = 0.001, shrinking = true, probability = false, weights = nothing,
             cachesize = 200, verbose = false, nt = 0)

Trains on the columns of `X`, as LIBSVM.jl does. `weights` is a dictionary by class. `nt` is the number of threads, and 0
means all. `shrinking` has no effect.
"""
function svmtrain(X::AbstractMatrix, y::AbstractVector = []; svmtype = SVC, kernel::Kernel.KERNEL = Kernel.RadialBasis,
                  degree = 3, gamma = 1 / size(X, 1), coef0 = 0, cost = 1, nu = 0.5, epsilon = 0.1, tolerance = 0.001,
                  shrinking = true, probability = false, weights = nothing, cachesize = 200, verbose = false, nt = 0)
    method = isempty(y) ? OneClassSVM : svmtype
    # LIBSVM.jl takes every keyword for every type and kernel, and svmo refuses those that do not apply.
    only_if(applies, value) = applies ? value : nothing
    model = fit(transpose(X), only_if(method != OneClassSVM, y); method, kernel = KERNEL_NAMES[Int(kernel) + 1],
                degree = only_if(kernel == Kernel.Polynomial, degree),
                gamma = only_if(!(kernel in (Kernel.Linear, Kernel.Precomputed)), gamma),
                coef0 = only_if(kernel in (Kernel.Polynomial, Kernel.Sigmoid), coef0),
                cost = only_if(method in (SVC, EpsilonSVR, NuSVR), cost),
                nu = only_if(method in (NuSVC, OneClassSVM, NuSVR), nu), epsilon = only_if(method == EpsilonSVR, epsilon),
                probability = only_if(probability && method != OneClassSVM, true),
                class_weight = only_if(method == SVC, weights), cache_mb = cachesize, threads = max(nt, 0), tolerance, verbose)
    is_classifier = model.task == :classification
    SVM(model, is_classifier ? filter(in(model.classes), unique(y)) : [], is_classifier && probability)
end

"""
    svmpredict(svm, X; nt = 0) -> (predictions, values)

Predicts the columns of `X`. `values` has a column for each: the probabilities of `svm.labels` if it was trained with them,
and otherwise LIBSVM's decision values, in at least two rows. A one-class model predicts `false` for an outlier.
"""
function svmpredict(svm::SVM, X::AbstractMatrix; nt = 0)
    model, rows, threads = svm.model, transpose(X), max(nt, 0)
    places = indexin(svm.labels, model.classes)
    if svm.probability
        return most_probable(model, rows; threads), permutedims(probabilities(model, rows; threads)[:, places])
    end
    ours = decision_values(model, rows; threads)
    values = zeros(max(size(ours, 2), 2), size(ours, 1))
    if model.task != :classification
        values[1, :] = ours
        return (model.task == :one_class ? vec(ours) .> 0 : vec(ours)), values
    end
    # In LIBSVM a positive value favours the earlier class of a pair, and in svmo the later.
    class_pairs = [(a, b) for a in eachindex(places) for b in a+1:length(places)]
    output_of = Dict(zip(class_pairs, eachindex(class_pairs)))
    for (row, (a, b)) in enumerate(class_pairs)
        values[row, :] = sign(places[a] - places[b]) * ours[:, output_of[minmax(places[a], places[b])]]
    end
    predict(model, rows; threads), values
end
