# Between labels of any type and the library's, which are numbers.

"Classes, and the number that stands for each."
struct Coding{L}
    classes::Vector{L}
    codes::Vector{Float64}
end

"`collect` and comprehensions give no `Vector` of categorical values."
as_vector(values) = append!(eltype(values)[], values)

is_exact(label) = label isa Real && Float64(label) == label

"Classes that are numbers keep their values, so a saved model has those. Others are numbered from 0."
function Coding(y::AbstractVector)
    any(ismissing, y) && throw(ArgumentError("the label of row $(findfirst(ismissing, y)) is missing"))
    classes = as_vector(unique(y))
    all(class -> applicable(isless, class, first(classes)), classes) && sort!(classes)
    Coding(classes, all(is_exact, classes) ? Vector{Float64}(classes) : collect(0.0:length(classes)-1))
end

"The names that the library is to keep: none if the codes are the classes themselves."
function class_names(coding::Coding)
    all(is_exact, coding.classes) && return nothing
    names = string.(coding.classes)
    allunique(names) ? names : string.(names, " #", eachindex(names))
end

class_names(::Nothing) = nothing

coding_for(task, y) = task == :classification && y !== nothing ? Coding(y) : nothing

"A class that the coding lacks gets a number of its own, which no model predicts."
function encode(coding::Coding, y::AbstractVector)
    codes = Dict{Any,Float64}(zip(coding.classes, coding.codes))
    Float64[get!(() -> maximum(coding.codes) + length(codes), codes, label) for label in y]
end

encode(_, y) = y

function decode(coding::Coding{L}, labels) where {L}
    classes = Dict(zip(coding.codes .+ 0.0, coding.classes))
    L[classes[label + 0.0] for label in labels]
end

decode(::Nothing, labels) = labels
