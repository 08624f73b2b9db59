# Matrices with a row for each sample. The library reads these kinds where they lie; any other is converted first.

const Float = Union{Float32,Float64}
const Sparse = SparseMatrixCSC{<:Float,<:Union{Int32,Int64}}
const Flipped{M} = Union{Adjoint{<:Float,<:M},Transpose{<:Float,<:M}}

type_code(::Type{Float64}) = Raw.SVMO_F64
type_code(::Type{Float32}) = Raw.SVMO_F32
type_code(::Type{Int32}) = Raw.SVMO_I32
type_code(::Type{Int64}) = Raw.SVMO_I64

function dense(storage, shape, steps)
    any(<(0), steps) && return nothing
    extent = isempty(storage) ? 0 : 1 + sum((shape .- 1) .* steps)
    data = GC.@preserve storage make(Raw.svmo_data_borrow_dense, Raw.svmo_data, shape..., type_code(eltype(storage)),
                                     pointer(storage), extent, steps...)
    data.borrowed = storage
    data
end

function compressed(storage, shape, layout)
    count = min(length(storage.nzval), length(storage.rowval))
    make(Raw.svmo_data_create_sparse, Raw.svmo_data, shape..., type_code(eltype(storage)), storage.nzval, count, layout,
         type_code(eltype(storage.rowval)), storage.colptr, storage.rowval, 1)
end

in_place(X) = nothing
in_place(X::StridedMatrix{<:Float}) = dense(X, size(X), strides(X))
in_place(X::Flipped{StridedMatrix}) = dense(parent(X), size(X), reverse(strides(parent(X))))
in_place(X::Sparse) = compressed(X, size(X), Raw.SVMO_CSC)
in_place(X::Flipped{Sparse}) = compressed(parent(X), size(X), Raw.SVMO_CSR)

function new_data(X::AbstractMatrix)
    data = in_place(X)
    data === nothing ? in_place(issparse(X) ? SparseMatrixCSC{Float64,Int}(X) : Matrix{Float64}(X)) : data
end

use_data(use, X) = consume(use, new_data(X))

"Gives the data its rule for the folds, if any. `time_ordered = true` means the rows' own order."
function set_folds(data, rows; rules...)
    for (rule, keys) in rules
        (keys === nothing || keys === false) && continue
        count(keys -> keys !== nothing && keys !== false, values(rules)) == 1 ||
            throw(ArgumentError("give only one of group_by, fold_by and time_ordered"))
        keys = keys === true ? (1:rows) : keys
        rank_of = Dict(key => rank for (rank, key) in enumerate(sort(unique(keys))))
        check(Raw.svmo_data_set_folds(data, string(rule), Float64[rank_of[key] for key in keys], length(keys)))
    end
end

"Calls `use` with the library's handle on the data, which may read `X` in place."
function with_data(use, X, labels = nothing, weights = nothing)
    use_data(X) do data
        for (set, values) in ((Raw.svmo_data_set_labels, labels), (Raw.svmo_data_set_weights, weights))
            values === nothing || check(set(data, convert(Vector{Float64}, values), length(values)))
        end
        use(data)
    end
end
