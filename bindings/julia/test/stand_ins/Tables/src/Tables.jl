"A stand-in: the names that the extension uses, for a dictionary of columns and a vector of rows."
module Tables

abstract type AbstractRow end

istable(table) = table isa Union{Dict{Symbol},Vector{<:NamedTuple}}
columntable(table::Dict) = (; table...)
columntable(rows::Vector) = (; (name => getindex.(rows, name) for name in keys(first(rows)))...)

end
