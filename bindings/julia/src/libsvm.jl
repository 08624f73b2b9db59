# LIBSVM.jl's two functions, with its keywords and its one column for each sample.

"The values of `svmtrain`'s `kernel`."
module Kernel
@enum KERNEL Linear Polynomial RadialBasis Sigmoid Precomputed
end

"A value of `svmtrain`'s `svmtype`. It is the name of its method, and calling it gives an [`Estimator`](@ref)."
struct SvmType <: AbstractString
    method::String
end

Base.ncodeunits(type::SvmType) = ncodeunits(type.method)
Base.codeunit(type::SvmType) = UInt8
Base.codeunit(type::SvmType, at::Integer) = codeunit(type.method, at)
Base.isvalid(type::SvmType, at::Integer) = isvalid(type.method, at)
Base.iterate(type::SvmType, at::Integer = 1) = iterate(type.method, at)

const SVC, NuSVC, OneClassSVM, EpsilonSVR, NuSVR = SvmType.(("c-svc", "nu-svc", "one-class", "epsilon-svr", "nu-svr"))

const KERNEL_NAMES = ("linear", "polynomial", "rbf", "sigmoid", "precomputed")

"What [`svmtrain`](@ref) returns: the [`Model`](@ref), and its `labels` in the order in which they first appeared."
struct SVM{M<:Model}
    model::M
    labels::Vector
    probability::Bool
end

"What [`svmtrain`](@ref) returns for a kernel that is a function. It has the properties of an [`SVM`](@ref)."
struct SVMWithFunction
    svm::SVM
    kernel::Any
    training_columns::AbstractMatrix
end

Base.getproperty(trained::SVMWithFunction, name::Symbol) =
    name in fieldnames(SVM) ? getfield(getfield(trained, :svm), name) : getfield(trained, name)
Base.propertynames(::SVMWithFunction) = (fieldnames(SVM)..., :kernel)

"The kernel's values between the columns of `X` and those of training."
function kernel_blocks(kernel, training_columns, X)
    block(is, js) = [kernel(view(training_columns, :, j), view(X, :, i)) for i in is, j in js]
    KernelBlocks(block, size(X, 2), size(training_columns, 2))
end

"""
    svmtrain(X, y = []; svmtype = SVC, kernel = Kernel.RadialBasis, degree = 3, gamma = 1 / size(X, 1), coef0 = 0, cost = 1,
             nu = 0.5, epsilon = 0.1, tolerance = 0.001, shrinking = true, probability = false, weights = nothing,
             cachesize = 200, verbose = false, nt = 0)

Trains on the columns of `X`, as LIBSVM.jl does. `kernel` may also be a function of two columns. `weights` is a
dictionary by class. `nt` is the number of threads, and 0 means all. `shrinking` has no effect.
"""
function svmtrain(X::AbstractMatrix, y::AbstractVector = []; svmtype = SVC, kernel = Kernel.RadialBasis,
                  degree = 3, gamma = 1 / size(X, 1), coef0 = 0, cost = 1, nu = 0.5, epsilon = 0.1, tolerance = 0.001,
                  shrinking = true, probability = false, weights = nothing, cachesize = 200, verbose = false, nt = 0)
    method = isempty(y) ? OneClassSVM : svmtype
    is_function = !(kernel isa Kernel.KERNEL)
    if is_function && isempty(Base.methods(kernel))
        throw(ArgumentError("kernel must be one of Svmo.Kernel or a function of two columns, not $(repr(kernel))"))
    end
    rows, kind = is_function ? (kernel_blocks(kernel, X, X), Kernel.Precomputed) : (transpose(X), kernel)
    # LIBSVM.jl takes every keyword for every type and kernel, and svmo refuses those that do not apply.
    only_if(applies, value) = applies ? value : nothing
    model = fit(rows, only_if(method != OneClassSVM, y); method, kernel = KERNEL_NAMES[Int(kind) + 1],
                degree = only_if(kind == Kernel.Polynomial, degree),
                gamma = only_if(!(kind in (Kernel.Linear, Kernel.Precomputed)), gamma),
                coef0 = only_if(kind in (Kernel.Polynomial, Kernel.Sigmoid), coef0),
                cost = only_if(method in (SVC, EpsilonSVR, NuSVR), cost),
                nu = only_if(method in (NuSVC, OneClassSVM, NuSVR), nu), epsilon = only_if(method == EpsilonSVR, epsilon),
                probability = only_if(probability && method != OneClassSVM, true),
                class_weight = only_if(method == SVC, weights), cache_mb = cachesize, threads = max(nt, 0), tolerance, verbose)
    is_classifier = model.task == :classification
    svm = SVM(model, is_classifier ? filter(in(model.classes), as_vector(unique(y))) : [], is_classifier && probability)
    is_function ? SVMWithFunction(svm, kernel, copy(X)) : svm
end

"""
    svmpredict(svm, X; nt = 0) -> (predictions, values)

Predicts the columns of `X`. `values` has a column for each: the probabilities of `svm.labels` if it was trained with them,
and otherwise LIBSVM's decision values, in at least two rows. A one-class model predicts `false` for an outlier.
"""
svmpredict(svm::SVM, X::AbstractMatrix; nt = 0) = predict_rows(svm, transpose(X), max(nt, 0))

function svmpredict(trained::SVMWithFunction, X::AbstractMatrix; nt = 0)
    features = size(trained.training_columns, 1)
    size(X, 1) == features || throw(DimensionMismatch("the data has $(size(X, 1)) features, but the model has $features"))
    predict_rows(trained.svm, kernel_blocks(trained.kernel, trained.training_columns, X), max(nt, 0))
end

function predict_rows(svm::SVM, rows, threads)
    model = svm.model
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
