# Named columns as the library's table. The coding of their cells is the library's.

const Table = NamedTuple{<:Any,<:Tuple{Vararg{AbstractVector}}}

"Stands in for the features. `model` is the handle of the one that will predict, or `C_NULL` for training."
struct Columns <: AbstractMatrix{Float64}
    names::Vector{String}
    vectors::Vector{AbstractVector}
    model::Union{ModelHandle,Ptr{Cvoid}}
    # The name of the labels' column in later files.
    label::Union{String,Nothing}
    reading::NamedTuple
end

function Columns(table::Table, names, model, label, reading)
    isempty(names) && throw(ArgumentError("the table has no column of features"))
    rows = length(table[first(names)])
    for name in names
        length(table[name]) == rows || throw(ArgumentError("the column $name has $(length(table[name])) rows, not $rows"))
    end
    Columns(String[string(name) for name in names], AbstractVector[table[name] for name in names], model, label, reading)
end

Base.size(columns::Columns) = (length(first(columns.vectors)), length(columns.vectors))

holds(vector, ::Type{T}) where {T} = eltype(vector) <: Union{T,Missing} || all(value -> value isa Union{T,Missing}, vector)

days_since_1970(moment) = (DateTime(moment) - DateTime(1970)) / Dates.Millisecond(Dates.Day(1))

"A column's type for the library, and its cells. An empty string is a gap."
function typed_cells(vector)
    holds(vector, Real) && return Raw.SVMO_NUMBERS, Float64[coalesce(value, NaN) for value in vector]
    if holds(vector, Union{Date,DateTime})
        return Raw.SVMO_DATES, Float64[ismissing(value) ? NaN : days_since_1970(value) for value in vector]
    end
    Raw.SVMO_CATEGORIES, String[string(coalesce(value, "")) for value in vector]
end

function new_table(columns::Columns, typed)
    rows = size(columns, 1)
    names = columns.names
    if columns.label !== nothing
        # The labels are set later. Their column is here for its name.
        names = [names; columns.label]
        typed = [typed; [(Raw.SVMO_NUMBERS, zeros(rows))]]
    end
    options = new_params((; columns.reading..., label = something(columns.label, "none")))
    arrays = [cells isa Vector{String} ? Base.unsafe_convert.(Cstring, cells) : cells for (_, cells) in typed]
    data = GC.@preserve typed arrays make(Raw.svmo_data_create_table, Raw.svmo_data, columns.model, options, rows, length(names),
                                          names, Cint[kind for (kind, _) in typed], Ptr{Cvoid}[pointer(array) for array in arrays])
    for (note, code) in zip(read_names(Raw.svmo_data_notes, data), read_names(Raw.svmo_data_note_codes, data))
        @warn note code
    end
    data
end

"For training, numbers without gaps or options are taken whole, as a matrix is."
function new_data(columns::Columns)
    typed = Tuple{Cint,Vector}[typed_cells(vector) for vector in columns.vectors]
    is_matrix = all(kind == Raw.SVMO_NUMBERS && !any(isnan, cells) for (kind, cells) in typed)
    has_options = any(!=(:regression), keys(columns.reading))
    (is_matrix && columns.model === C_NULL && !has_options) || return new_table(columns, typed)
    data = new_data(reduce(hcat, Vector{Float64}[cells for (_, cells) in typed]))
    check(Raw.svmo_data_name_columns(data, length(typed), columns.names, C_NULL, C_NULL, something(columns.label, C_NULL)))
    data
end
