"""
Finds and opens the C library. The package uses only its `libsvmo`, as a JLL gives it, so `using svmo_jll: libsvmo` can
take the place of this file, `__init__` and the folder `artifacts`.
"""
module Library

using Libdl: dlopen

const libsvmo = Sys.iswindows() ? "svmo.dll" : Sys.isapple() ? "libsvmo.1.dylib" : "libsvmo.so.1"

"This machine's prefix in a released package, which is also where `Pkg.build` puts the library."
function own_prefix()
    system = Sys.iswindows() ? "windows" : Sys.isapple() ? "macos" : "linux"
    joinpath(dirname(@__DIR__), "artifacts", "$system-$(Sys.ARCH)")
end

library_in(prefix) = joinpath(prefix, Sys.iswindows() ? "bin" : "lib", libsvmo)

function location()
    prefix = get(ENV, "SVMO_PREFIX", "")
    isempty(prefix) || return library_in(expanduser(prefix))
    isfile(library_in(own_prefix())) ? library_in(own_prefix()) : libsvmo
end

# Once the library is open, the loader knows it by its bare name, which is what each ccall gives.
function open_library()
    try
        dlopen(location())
    catch failure
        error("the svmo library was not found; add the released package, run Pkg.build(\"Svmo\") in a checkout of svmo, ",
              "or set SVMO_PREFIX to an installed library\n", sprint(showerror, failure))
    end
end

end
