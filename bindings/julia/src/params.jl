# Keyword arguments to the library's parameters, and back.

const Word = Union{AbstractString,Symbol}

set!(params, name, value::Real) = check(Raw.svmo_params_set_number(params, name, value))
set!(params, name, value::Word) = check(Raw.svmo_params_set_text(params, name, string(value)))
set!(params, name, value::AbstractMatrix{<:Real}) = set!(params, name, vec(permutedims(value)))
set!(params, name, ::Nothing) = true

# Words make a grid's axis, with spaces between them.
function set!(params, name, values::Union{AbstractVector,Tuple})
    all(value -> value isa Real, values) || return set!(params, name, join(values, ' '))
    check(Raw.svmo_params_set_array(params, name, collect(Float64, values), length(values)))
end

set!(params, name, value) = throw(ArgumentError("$name must be a number, a list or text, not a $(typeof(value))"))

function new_params(values)
    params = make(Raw.svmo_params_create, Raw.svmo_params, C_NULL)
    foreach(((name, value),) -> set!(params, string(name), value), pairs(values))
    params
end

class_weight_text(weights, _) = weights
class_weight_text(weights::AbstractVector{<:Pair}, coding::Coding) = class_weight_text(Dict(weights), coding)

function class_weight_text(weights::AbstractDict, coding::Coding)
    unknown = setdiff(keys(weights), coding.classes)
    isempty(unknown) || throw(ArgumentError("class_weight names the class $(repr(first(unknown))), which no row has"))
    names = Dict(zip(coding.classes, something(class_names(coding), coding.codes)))
    join(("$(names[class]):$(Float64(weight))" for (class, weight) in weights), ',')
end

"A class as the library knows it."
positive_text(class, _) = class

function positive_text(class, coding::Coding)
    class === nothing && return nothing
    at = findfirst(isequal(class), coding.classes)
    at === nothing ? string(class) : something(class_names(coding), coding.codes)[at]
end

function read_value(params, name)
    GC.@preserve params begin
        text, numbers, count = outputs(Raw.svmo_params_get, (Cstring, Ptr{Cdouble}, Csize_t), params, name)
        numbers == C_NULL ? unsafe_string(text) : count == 1 ? unsafe_load(numbers) : read_numbers(numbers, count)
    end
end

"The parameters as a named tuple, which can be passed on as keywords."
function read_params(params)
    (; (as_symbol(name) => read_value(params, name) for name in read_names(Raw.svmo_params_names, params))...)
end
