# Tables: named tuples of columns, which are matched by name. A column that is not numbers gets a feature for each category.

const Table = NamedTuple{<:Any,<:Tuple{Vararg{AbstractVector}}}

"A column of numbers, or the indicator of one of a column's categories."
struct Feature
    column::Symbol
    category::Union{String,Nothing}
end

"A model that was fitted to a table. It has the properties of a [`Model`](@ref), and `columns`."
struct TableModel{M<:Model}
    model::M
    encoding::Vector{Feature}
end

function Base.getproperty(fitted::TableModel, name::Symbol)
    name == :columns && return unique(feature.column for feature in getfield(fitted, :encoding))
    name in fieldnames(TableModel) ? getfield(fitted, name) : getproperty(getfield(fitted, :model), name)
end

Base.propertynames(fitted::TableModel) = (propertynames(fitted.model)..., :columns)
Base.show(io::IO, fitted::TableModel) = show(io, fitted.model)
Base.keys(fitted::TableModel) = keys(fitted.model)
Base.getindex(fitted::TableModel, name::Word) = fitted.model[name]
save(path::AbstractString, fitted::TableModel) = save(path, fitted.model)
export_libsvm(path::AbstractString, fitted::TableModel) = export_libsvm(path, fitted.model)

function column_of(table::Table, name)
    haskey(table, name) || throw(ArgumentError("the table has no column $name; it has $(join(keys(table), ", "))"))
    row = findfirst(ismissing, table[name])
    row === nothing || throw(ArgumentError("row $row of the column $name is missing"))
    table[name]
end

function encoding_of(table::Table, names)
    isempty(names) && throw(ArgumentError("the table has no column of features"))
    encoding = Feature[]
    for name in names
        column = column_of(table, name)
        categories = all(value -> value isa Real, column) ? [nothing] : sort!(unique(string.(column)))
        append!(encoding, Feature(name, category) for category in categories)
    end
    encoding
end

"The encoding of a model that the program trained on a table, whose features are named `column` or `column=category`."
function stored_encoding(model::Model, table::Table)
    names = read_names(Raw.svmo_model_feature_names, model.handle)
    isempty(names) && throw(ArgumentError("this model does not know its columns' names; give it a matrix"))
    map(names) do name
        parts = haskey(table, Symbol(name)) ? [name] : split(name, '='; limit = 2)
        Feature(Symbol(parts[1]), get(parts, 2, nothing))
    end
end

"The features of the table, as a matrix that is sparse if it has indicators."
function as_matrix(table::Table, encoding)
    names = unique(feature.column for feature in encoding)
    columns = [column_of(table, name) for name in names]
    count = length(first(columns))
    rows, places, values = Int[], Int[], Float64[]
    for (name, column) in zip(names, columns)
        length(column) == count || throw(ArgumentError("the column $name has $(length(column)) rows, not $count"))
        place_of = Dict(feature.category => place for (place, feature) in enumerate(encoding) if feature.column == name)
        is_numeric = haskey(place_of, nothing)
        unseen = Set{String}()
        for (row, value) in enumerate(column)
            is_numeric && !(value isa Real) && throw(ArgumentError("row $row of the column $name is not a number"))
            place = get(place_of, is_numeric ? nothing : string(value), nothing)
            if place === nothing
                push!(unseen, string(value))
            else
                push!(rows, row)
                push!(places, place)
                push!(values, is_numeric ? value : 1)
            end
        end
        if !isempty(unseen)
            shown = join(sort!(collect(unseen)), ", ")
            @warn "the column $name has categories that training never saw: $shown" code = "unseen-category"
        end
    end
    matrix = sparse(rows, places, values, count, length(encoding))
    all(feature -> feature.category === nothing, encoding) ? Matrix(matrix) : matrix
end

labels_of(table::Table, y::Word) = column_of(table, Symbol(y))
labels_of(::Table, y) = y

"""
The matrix, the labels, the encoding and the options. `y` and the rules for folds may name columns, which are then no
features.
"""
function split_table(table::Table, y, options)
    rules = [rule => options[rule] for rule in (:group_by, :fold_by, :time_ordered) if haskey(options, rule)]
    taken = [Symbol(name) for name in (y, last.(rules)...) if name isa Word]
    encoding = encoding_of(table, [name for name in keys(table) if !(name in taken)])
    options = (; options..., (rule => labels_of(table, keys) for (rule, keys) in rules)...)
    get(options, :start_from, nothing) isa TableModel && (options = (; options..., start_from = options.start_from.model))
    as_matrix(table, encoding), labels_of(table, y), encoding, options
end

function fit(table::Table, y = nothing; options...)
    X, labels, encoding, options = split_table(table, y, options)
    TableModel(fit(X, labels; options...), encoding)
end

function cross_validate(table::Table, y = nothing; options...)
    X, labels, _, options = split_table(table, y, options)
    cross_validate(X, labels; options...)
end

function tune(table::Table, y = nothing; options...)
    X, labels, encoding, options = split_table(table, y, options)
    tuned = tune(X, labels; options...)
    merge(tuned, (model = TableModel(tuned.model, encoding),))
end

for use in (:predict, :decision_values, :probabilities, :most_probable, :evaluate)
    @eval function $use(fitted::TableModel, table::Table, y...; options...)
        $use(fitted.model, as_matrix(table, fitted.encoding), (labels_of(table, one) for one in y)...; options...)
    end
    @eval $use(fitted::TableModel, X::AbstractArray, y...; options...) = $use(fitted.model, X, y...; options...)
    @eval function $use(model::Model, table::Table, y...; options...)
        $use(TableModel(model, stored_encoding(model, table)), table, y...; options...)
    end
end
