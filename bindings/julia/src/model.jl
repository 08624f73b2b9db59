# A trained model: its facts, arrays and storage.

const ModelHandle = Handle{Raw.svmo_model}

"""
A trained model, which any number of threads may use at once.

Its fields are `task`, `features`, `classes` (in the order of probabilities), `params`, `report`, `warnings` and
`warning_codes`. `keys(model)` names the arrays that `model[name]` gives.
"""
struct Model{C<:Union{Coding,Nothing}}
    handle::ModelHandle
    coding::C
    task::Symbol
    features::Int
    outputs::Int
    classes::Vector
    params::NamedTuple
    report::NamedTuple
end

# Serialization stores the fields, so a new one would leave older files unreadable.
function Base.getproperty(model::Model, name::Symbol)
    name == :warnings && return read_warnings(Raw.svmo_model_warnings, getfield(model, :handle))
    name == :warning_codes && return read_names(Raw.svmo_model_warning_codes, getfield(model, :handle))
    getfield(model, name)
end

Base.propertynames(::Model) = (fieldnames(Model)..., :warnings, :warning_codes)

function Model(handle::ModelHandle, coding = stored_coding(handle))
    task, features, width = outputs(Raw.svmo_model_info, (Cint, Csize_t, Csize_t, Bool, Bool), handle)
    coding = task_name(task) == :classification ? coding : nothing
    labels = GC.@preserve handle read_numbers(outputs(Raw.svmo_model_classes, (Ptr{Cdouble}, Csize_t), handle)...)
    params = consume(read_params, make(Raw.svmo_model_params, Raw.svmo_params, handle))
    ending, gap, objective, iterations = outputs(Raw.svmo_model_report, (Cint, Cdouble, Cdouble, UInt64), handle)
    report = (; ending = ending_name(ending), gap, objective, iterations = Int(iterations))
    Model(handle, coding, task_name(task), Int(features), Int(width), as_vector(decode(coding, labels)), params, report)
end

"The library's warnings, with each parameter spelt as a keyword is."
function read_warnings(call, handle)
    as_keyword(quoted) = replace(quoted, '-' => '_')
    [replace(warning, r"'[a-z-]+'" => as_keyword) for warning in read_names(call, handle)]
end

"Gives the logger the warnings of a model or a cross-validation, and returns that."
function warned(result)
    for (warning, code) in zip(result.warnings, result.warning_codes)
        @warn warning code
    end
    result
end

function stored_coding(handle)
    names = read_names(Raw.svmo_model_class_names, handle)
    isempty(names) ? nothing : Coding(names, collect(0.0:length(names)-1))
end

function Base.show(io::IO, model::Model)
    print(io, "Svmo.Model(", model.params.method, ", ", model.features, " features")
    model.task == :classification && print(io, ", ", length(model.classes), " classes")
    print(io, ", ", model.report.ending, ")")
end

Base.keys(model::Model) = read_names(Raw.svmo_model_array_names, model.handle)

"Something that the fit found, as a matrix; a list is one row. Row, feature and group numbers count from 1."
function Base.getindex(model::Model, name::Word)
    name = replace(string(name), '_' => '-')
    rows, columns = outputs(Raw.svmo_model_array, (Csize_t, Csize_t), model.handle, name, C_NULL, 0)
    array = row_by_row(rows, columns) do values, capacity
        Raw.svmo_model_array(model.handle, name, values, capacity, C_NULL, C_NULL)
    end
    occursin(r"-(rows|features|groups)$", name) ? Int.(array) .+ 1 : array
end

function row_by_row(write, rows, columns)
    values = Matrix{Float64}(undef, columns, rows)
    check(write(values, length(values)))
    permutedims(values)
end

"Writes the file that the `svmo` program and the other languages read."
save(path::AbstractString, model::Model) = (check(Raw.svmo_model_save(model.handle, path)); nothing)

"Reads a model's file. Its classes are `Float64`s or `String`s; `Serialization` keeps any type."
load(path::AbstractString) = Model(make(Raw.svmo_model_load, Raw.svmo_model, path))

"Writes a LIBSVM model file. The classes must be whole numbers."
export_libsvm(path::AbstractString, model::Model) = (check(Raw.svmo_model_export_libsvm(model.handle, path)); nothing)

"Reads a LIBSVM model file."
import_libsvm(path::AbstractString) = Model(make(Raw.svmo_model_import_libsvm, Raw.svmo_model, path))

"Writes a LIBLINEAR model file, of a linear model whose classes are whole numbers."
export_liblinear(path::AbstractString, model::Model) =
    (check(Raw.svmo_model_export_liblinear(model.handle, path)); nothing)

"Reads a LIBLINEAR model file."
import_liblinear(path::AbstractString) = Model(make(Raw.svmo_model_import_liblinear, Raw.svmo_model, path))

"Writes an ONNX graph that gives the label, the decision values and any probabilities."
export_onnx(path::AbstractString, model::Model) = (check(Raw.svmo_model_export_onnx(model.handle, path)); nothing)

function Serialization.serialize(stream::AbstractSerializer, handle::ModelHandle)
    size, = outputs(Raw.svmo_model_to_bytes, (Csize_t,), handle, C_NULL, 0)
    bytes = Vector{UInt8}(undef, size)
    check(Raw.svmo_model_to_bytes(handle, bytes, size, C_NULL))
    Serialization.serialize_type(stream, ModelHandle)
    Serialization.serialize(stream, bytes)
end

function Serialization.deserialize(stream::AbstractSerializer, ::Type{ModelHandle})
    bytes = Serialization.deserialize(stream)::Vector{UInt8}
    make(Raw.svmo_model_from_bytes, Raw.svmo_model, bytes, length(bytes))
end

# A copy of the bare pointer would dangle, and a model never changes.
Base.deepcopy_internal(handle::ModelHandle, ::IdDict) = handle
