# A kernel that the user computes, in the place of a matrix of features.

"""
    KernelBlocks(block, rows, columns = rows)

Stands in for the features of strings, graphs and the like. `block(is, js)` gives the matrix of kernel values of the
rows `is` with the training rows `js`. The library asks only for those that it needs, and caches them.
"""
struct KernelBlocks{F} <: AbstractMatrix{Float64}
    block::F
    shape::Tuple{Int,Int}
end

KernelBlocks(block, rows::Integer, columns::Integer = rows) = KernelBlocks(block, (Int(rows), Int(columns)))

Base.size(kernel::KernelBlocks) = kernel.shape
Base.getindex(kernel::KernelBlocks, row::Int, column::Int) = Float64(only(kernel.block([row], [column])))

mutable struct KernelCall
    block::Any
    thrown::Any
end

# An exception must not unwind through the library, so it waits until that has returned.
function on_block(user, rows, row_count, columns, column_count, values)::Cint
    call = unsafe_pointer_to_objref(user)::KernelCall
    positions(list, count) = Int[unsafe_load(list, at) + 1 for at in 1:count]
    try
        block = reenable_sigint(() -> call.block(positions(rows, row_count), positions(columns, column_count)))
        size(block) == (row_count, column_count) ||
            throw(DimensionMismatch("the kernel must give a matrix of $row_count by $column_count numbers"))
        permutedims!(unsafe_wrap(Array, values, (Int(column_count), Int(row_count))), Matrix{Float64}(block), (2, 1))
        0
    catch thrown
        call.thrown = Some(thrown)
        1
    end
end

function use_data(use, kernel::KernelBlocks)
    call = KernelCall(kernel.block, nothing)
    callback = @cfunction(on_block, Cint, (Ptr{Cvoid}, Ptr{Csize_t}, Csize_t, Ptr{Csize_t}, Csize_t, Ptr{Cdouble}))
    data = make(Raw.svmo_data_create_kernel, Raw.svmo_data, size(kernel)..., callback, pointer_from_objref(call))
    data.borrowed = call
    try
        on_this_thread(() -> consume(use, data))
    catch
        call.thrown === nothing ? rethrow() : throw(something(call.thrown))
    end
end
