# LIBSVM.jl's other interface, in the manner of scikit-learn, with a row for each sample.

"""
    SVC(; keywords...), NuSVC(...), OneClassSVM(...), EpsilonSVR(...), NuSVR(...)

Keywords of [`svmtrain`](@ref), for [`fit!`](@ref) and then [`predict`](@ref). `gamma = :auto` is 1 / features.
"""
Base.@kwdef mutable struct Estimator
    svmtype::SvmType
    kernel = Kernel.RadialBasis
    degree = 3
    gamma = :auto
    coef0 = 0.0
    cost = 1.0
    nu = svmtype == OneClassSVM ? 0.1 : 0.5
    epsilon = 0.1
    tolerance = 0.001
    shrinking = true
    probability = false
    weights = nothing
    verbose = false
    fit = nothing
end

(svmtype::SvmType)(; keywords...) = Estimator(; svmtype, keywords...)

"""
    fit!(estimator, X, y = [])

Trains an [`Estimator`](@ref) such as `SVC()` on the rows of `X`, and returns it. `estimator.fit` is then `svmtrain`'s result.
"""
function fit!(estimator::Estimator, X::AbstractMatrix, y::AbstractVector = [])
    estimator.gamma === :auto && (estimator.gamma = 1 / size(X, 2))
    keywords = (name => getfield(estimator, name) for name in fieldnames(Estimator) if name != :fit)
    estimator.fit = svmtrain(transpose(X), y; keywords...)
    estimator
end

function predict(estimator::Estimator, X::AbstractMatrix)
    estimator.fit === nothing && throw(ArgumentError("the estimator is not trained; call fit! first"))
    first(svmpredict(estimator.fit, transpose(X)))
end
