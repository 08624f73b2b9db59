# Tables: named tuples of columns. The model keeps their names and coding, and matches later tables by name.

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
export_liblinear(path::AbstractString, fitted::TableModel) = export_liblinear(path, fitted.model)
export_onnx(path::AbstractString, fitted::TableModel) = export_onnx(path, fitted.model)

function column_of(table::Table, name)
    haskey(table, name) || throw(ArgumentError("the table has no column $name; it has $(join(keys(table), ", "))"))
    row = findfirst(ismissing, table[name])
    row === nothing || throw(ArgumentError("row $row of the column $name is missing"))
    table[name]
end

feature_names(model::Model) = read_names(Raw.svmo_model_feature_names, model.handle)

"The library names a feature `column` or `column=category`."
function TableModel(model::Model, table::Table)
    encoding = map(feature_names(model)) do name
        is_its_column(column) = startswith(name, "$column=")
        at = haskey(table, Symbol(name)) ? nothing : findfirst(is_its_column, keys(table))
        at === nothing ? Feature(Symbol(name), nothing) : Feature(keys(table)[at], name[ncodeunits("$(keys(table)[at])=")+1:end])
    end
    TableModel(model, encoding)
end

labels_of(table::Table, y::Word) = column_of(table, Symbol(y))
labels_of(::Table, y) = y

"The features, the labels and the options. `y`, `weights` and the rules for folds may name columns, which are then no features."
function split_table(table::Table, y, options)
    rules = [rule => options[rule] for rule in (:weights, :group_by, :fold_by, :time_ordered) if haskey(options, rule)]
    taken = [Symbol(name) for name in (y, last.(rules)...) if name isa Word]
    method = get(options, :method, y === nothing ? "one-class" : nothing)
    task = method === nothing ? :classification : method_info(method).task
    reading = (; regression = task == :regression, (haskey(options, :impute) ? (impute = options[:impute],) : ())...)
    # To the library, "none" means that there are no labels.
    label = y isa Word && string(y) != "none" && task != :one_class ? string(y) : nothing
    columns = Columns(table, [name for name in keys(table) if !(name in taken)], C_NULL, label, reading)
    options = (; (option for option in options if first(option) != :impute)...)
    options = (; options..., (rule => labels_of(table, keys) for (rule, keys) in rules)...)
    get(options, :start_from, nothing) isa TableModel && (options = (; options..., start_from = options.start_from.model))
    columns, labels_of(table, y), options
end

function fit(table::Table, y = nothing; options...)
    columns, labels, options = split_table(table, y, options)
    TableModel(fit(columns, labels; options...), table)
end

function cross_validate(table::Table, y = nothing; options...)
    columns, labels, options = split_table(table, y, options)
    cross_validate(columns, labels; options...)
end

function tune(table::Table, y = nothing; options...)
    columns, labels, options = split_table(table, y, options)
    tuned = tune(columns, labels; options...)
    merge(tuned, (model = TableModel(tuned.model, table),))
end

function features_for(model::Model, table::Table)
    isempty(feature_names(model)) && throw(ArgumentError("this model does not know its columns' names; give it a matrix"))
    Columns(table, keys(table), model.handle, nothing, NamedTuple())
end

features_for(fitted::TableModel, table::Table) =
    isempty(feature_names(fitted.model)) ? as_matrix(table, fitted.encoding) : features_for(fitted.model, table)

const TABLE_USES = (:predict, :decision_values, :probabilities, :most_probable, :intervals, :evaluate, :explain)

for use in TABLE_USES
    @eval $use(fitted::TableModel, X::AbstractArray, y...; options...) = $use(fitted.model, X, y...; options...)
    @eval function $use(model::Union{Model,TableModel}, table::Table, y...; options...)
        weights = get(options, :weights, nothing) isa Word ? (; weights = labels_of(table, options[:weights])) : (;)
        $use(model, features_for(model, table), (labels_of(table, one) for one in y)...; options..., weights...)
    end
end
