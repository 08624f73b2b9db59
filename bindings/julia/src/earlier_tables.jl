# A `TableModel` that an earlier release serialised has its names and categories only in its `encoding`.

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
