"Lets any table of Tables.jl, such as a data frame, stand where a named tuple of columns can."
module SvmoTablesExt

import Svmo, Tables
using Svmo: Model, TableModel

"A table that is a vector of rows, which would otherwise be taken for one sample."
const Rows = AbstractVector{<:Union{NamedTuple,Tables.AbstractRow}}

function columns_of(table)
    Tables.istable(table) || throw(ArgumentError("the features must be a matrix or a table, not a $(typeof(table))"))
    map(column -> column isa AbstractVector ? column : collect(column), Tables.columntable(table))
end

for train in (:fit, :cross_validate, :tune)
    @eval Svmo.$train(table, y...; options...) = trained(Svmo.$train, table, y...; options...)
end

trained(train, table, y = nothing; options...) = train(columns_of(table), y; options...)

for use in Svmo.TABLE_USES
    @eval Svmo.$use(model::Union{Model,TableModel}, table, y...; options...) =
        Svmo.$use(model, columns_of(table), y...; options...)
    @eval Svmo.$use(model::TableModel, rows::Rows, y...; options...) = Svmo.$use(model, columns_of(rows), y...; options...)
end

Svmo.predict(model::Model, rows::Rows; options...) = Svmo.predict(model, columns_of(rows); options...)

end
