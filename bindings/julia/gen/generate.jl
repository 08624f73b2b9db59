# Prints src/raw.jl from the C header, whose path is the argument. scripts/generate-header runs it.

const header = replace(read(ARGS[1], String), r"/\*.*?\*/|//[^\n]*"s => "")
const enums = collect(eachmatch(r"typedef enum \{(.*?)\} (\w+);"s, header))
const handles = [found[1] for found in eachmatch(r"typedef struct (\w+) \1;", header)]
const callbacks = [found[1] for found in eachmatch(r"typedef [^;(]*\(\*(\w+)\)", header)]

const types = Dict(
    "void" => "Cvoid", "bool" => "Bool", "char" => "Cchar", "int" => "Cint", "double" => "Cdouble", "float" => "Cfloat",
    "size_t" => "Csize_t", "int32_t" => "Int32", "int64_t" => "Int64", "uint32_t" => "UInt32", "uint64_t" => "UInt64",
    (found[2] => "Cint" for found in enums)...,
    (name => name for name in handles)...,
    (name => "Ptr{Cvoid}" for name in callbacks)...,
)

function julia_type(c_type)
    base = types[strip(replace(c_type, r"\bconst\b|\*" => ""))]
    depth = count(==('*'), c_type)
    replace("Ptr{"^depth * base * "}"^depth, "Ptr{Cchar}" => "Cstring")
end

function print_function(result, name, list)
    arguments = [match(r"(.*?)(\w+)$"s, strip(argument)) for argument in split(list, ',') if argument != "void"]
    names = [argument[2] for argument in arguments]
    signature = join(("$(argument[2])::$(julia_type(argument[1]))" for argument in arguments), ", ")
    println("\n$name($(join(names, ", "))) =\n    @ccall libsvmo.$name($signature)::$(julia_type(result))")
end

println("# Generated from svmo.h by gen/generate.jl. The header documents every name.\n\nmodule Raw\n")
println("using ..Svmo: libsvmo\n")
for enum in enums, constant in eachmatch(r"(\w+) = (\d+)", enum[1])
    println("const $(constant[1]) = Cint($(constant[2]))")
end
println()
foreach(name -> println("abstract type $name end"), handles)
for found in eachmatch(r"^(?!typedef)(\w[\w *]*?)(svmo_\w+)\(([^)]*)\);"m, header)
    print_function(found.captures...)
end
println("\nend")
