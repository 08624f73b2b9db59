# Ownership of the library's handles, and its conventions for errors and outputs.

"A failed call, with one of the `Svmo.Raw.SVMO_ERROR_` statuses, the library's message, and a `code` that never changes."
struct SvmoError <: Exception
    status::Cint
    message::String
    code::String
end

SvmoError(status, message) = SvmoError(status, message, "unknown")

Base.showerror(io::IO, failure::SvmoError) = print(io, "SvmoError: ", failure.message)

function check(status)
    status == Raw.SVMO_OK && return true
    throw(SvmoError(status, unsafe_string(Raw.svmo_last_error()), unsafe_string(Raw.svmo_last_error_code())))
end

# A ccall keeps its arguments alive, so passing the handle itself needs no GC.@preserve. Reading what it lent does.
mutable struct Handle{T}
    pointer::Ptr{T}
    # An array that the library reads in place, which must live as long as the handle.
    borrowed::Any
    Handle(pointer::Ptr{T}) where {T} = finalizer(release_unless_exiting, new{T}(pointer, nothing))
end

# An exit runs every finaliser, even of handles that a fit on another thread still reads.
const IS_EXITING = Ref(false)
release_unless_exiting(handle) = IS_EXITING[] || release(handle)

Base.unsafe_convert(::Type{Ptr{T}}, handle::Handle{T}) where {T} = handle.pointer

free(pointer::Ptr{Raw.svmo_data}) = Raw.svmo_data_free(pointer)
free(pointer::Ptr{Raw.svmo_params}) = Raw.svmo_params_free(pointer)
free(pointer::Ptr{Raw.svmo_model}) = Raw.svmo_model_free(pointer)
free(pointer::Ptr{Raw.svmo_scores}) = Raw.svmo_scores_free(pointer)
free(pointer::Ptr{Raw.svmo_tuning}) = Raw.svmo_tuning_free(pointer)

function release(handle::Handle)
    free(handle.pointer)
    handle.pointer = C_NULL
    handle.borrowed = nothing
end

"Calls `use(handle)`, and frees the handle at once: the collector cannot see how large it is."
function consume(use, handle::Handle)
    try
        use(handle)
    finally
        release(handle)
    end
end

"Calls a function whose last arguments are outputs of the given types, and returns those."
function outputs(call, types::Tuple, inputs...)
    cells = map(type -> Ref{type}(), types)
    check(call(inputs..., cells...))
    map(getindex, cells)
end

make(call, ::Type{T}, inputs...) where {T} = Handle(outputs(call, (Ptr{T},), inputs...)[1])

function read_names(call, inputs...)
    GC.@preserve inputs begin
        names, count = outputs(call, (Ptr{Cstring}, Csize_t), inputs...)
        String[unsafe_string(unsafe_load(names, at)) for at in 1:count]
    end
end

read_numbers(numbers::Ptr{Cdouble}, count) = Float64[unsafe_load(numbers, at) for at in 1:count]

as_symbol(name) = Symbol(replace(name, '-' => '_'))

task_name(task) = get([:classification, :regression, :one_class], task + 1, :other)

ending_name(ending) = get([:converged, :stalled, :iteration_limit, :time_limit, :cancelled], ending + 1, :other)
