"""
Fast, exact support vector machines. Start with [`fit`](@ref) and [`predict`](@ref).
"""
module Svmo

using Dates: Dates, Date, DateTime
using LinearAlgebra: Adjoint, Transpose
using Serialization: Serialization, AbstractSerializer
using SparseArrays: SparseMatrixCSC, SparseVector, findnz, issparse, sparse

export fit, predict, decision_values, probabilities, most_probable, evaluate, cross_validate, tune, SvmoError
export KernelBlocks, explain, intervals
export fit_structured, fit_parts, predict_parts
export svmtrain, svmpredict, fit!, Kernel, SVC, NuSVC, OneClassSVM, EpsilonSVR, NuSVR

include("library.jl")
using .Library: libsvmo

function __init__()
    Library.open_library()
    atexit(() -> IS_EXITING[] = true)
end

include("raw.jl")
include("handles.jl")
include("data.jl")
include("kernel.jl")
include("labels.jl")
include("params.jl")
include("model.jl")
include("predict.jl")
include("training.jl")
include("structured.jl")
include("registry.jl")
include("columns.jl")
include("tables.jl")
include("earlier_tables.jl")
include("libsvm.jl")
include("libsvm_estimators.jl")
include("extensions.jl")

end
