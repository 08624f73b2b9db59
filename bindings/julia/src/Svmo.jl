"""
Fast, exact support vector machines. Start with [`fit`](@ref) and [`predict`](@ref).

The package needs the svmo library, which it finds under `ENV["SVMO_PREFIX"]` or on the loader's path.
"""
module Svmo

using Libdl: dlopen
using LinearAlgebra: Adjoint, Transpose
using Serialization: Serialization, AbstractSerializer
using SparseArrays: SparseMatrixCSC, SparseVector, findnz, issparse

export fit, predict, decision_values, probabilities, most_probable, evaluate, cross_validate, tune, SvmoError
export fit_structured, fit_parts, predict_parts

const libsvmo = Sys.isapple() ? "libsvmo.1.dylib" : "libsvmo.so.1"

# Once the library is open, the loader knows it by its bare name, which is what each ccall gives.
function __init__()
    prefix = get(ENV, "SVMO_PREFIX", "")
    try
        dlopen(isempty(prefix) ? libsvmo : joinpath(expanduser(prefix), "lib", libsvmo))
    catch failure
        error("the svmo library was not found; install it with CMake and set SVMO_PREFIX to its prefix\n",
              sprint(showerror, failure))
    end
end

include("raw.jl")
include("handles.jl")
include("data.jl")
include("labels.jl")
include("params.jl")
include("model.jl")
include("predict.jl")
include("training.jl")
include("structured.jl")
include("registry.jl")

end
