using Serialization, SparseArrays, Svmo, Test

const ROWS = 120
const X = [sin(row * column^2) + 3 * (row % 3 + 1 == column) for row in 1:ROWS, column in 1:4]
const y = [("ash", "birch", "cedar")[row % 3 + 1] for row in 1:ROWS]

"The message of what `call` throws."
function failure(call)
    try
        call()
        "no error"
    catch thrown
        sprint(showerror, thrown)
    end
end

@testset "Svmo" begin
    include("inputs.jl")
    include("models.jl")
    include("tables.jl")
    include("selection.jl")
    include("decisions.jl")
    include("libsvm.jl")
    include("warnings.jl")
    include("process.jl")
    include("structured.jl")
    VERSION >= v"1.9" && include("extensions.jl")
end
