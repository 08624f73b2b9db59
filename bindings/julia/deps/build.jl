# In a checkout of svmo, builds the library with cargo. A released package already holds it.

include(joinpath("..", "src", "library.jl"))

function build(checkout)
    # Called by this name, not by what `which` gives: that follows cargo's link to rustup, which then acts as rustup.
    cargo = Sys.which("cargo") === nothing ? joinpath(homedir(), ".cargo", "bin", "cargo") : "cargo"
    if Sys.which(cargo) === nothing
        @warn "Svmo needs Rust (https://rustup.rs) to build its library, or else SVMO_PREFIX set to an installed one."
        return
    end
    target = abspath(get(ENV, "CARGO_TARGET_DIR", joinpath(checkout, "target")))
    run(Cmd(`$cargo build --locked --release --package svmo-c --target-dir $target`; dir = checkout))
    built = Sys.iswindows() ? "svmo_c.dll" : Sys.isapple() ? "libsvmo_c.dylib" : "libsvmo_c.so"
    library = Library.library_in(Library.own_prefix())
    mkpath(dirname(library))
    cp(joinpath(target, "release", built), library; force = true)
end

const CHECKOUT = normpath(joinpath(@__DIR__, "..", "..", ".."))

if isfile(joinpath(CHECKOUT, "bindings", "c", "Cargo.toml")) && isempty(get(ENV, "SVMO_PREFIX", ""))
    build(CHECKOUT)
end
