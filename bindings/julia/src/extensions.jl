# What the extensions in ext/ build on.

"What [`predict`](@ref) takes first."
const Predictor = Union{Model,TableModel,Estimator}

"""
Lets another package's export of these names win over ours, where a program uses both. Julia would otherwise refuse the
name. It prefers a binding that is not deprecated, and the flag 2 deprecates one without a warning.
"""
give_way(names::Symbol...) = foreach(name -> Base.deprecate(Svmo, name, 2), names)

# A program that gets `fit!` from another package must keep it.
give_way(:fit!)

"For an extension's `__init__`. While another package is precompiled, Julia forbids a change to this module."
give_way_at_run_time(names::Symbol...) = ccall(:jl_generating_output, Cint, ()) == 1 || give_way(names...)

"""
    Svmo.mlj_model(; method = "c-svc", probability = false, parameters...)

A classifier or regression for MLJ's `machine`, once MLJ is loaded. With `probability = true`, a classifier predicts
distributions. `method`, `kernel`, `cost`, `gamma`, `degree`, `coef0`, `nu`, `epsilon` and `scale` are its fields, and
any other of the method's parameters go into the named tuple `others`. `nothing` stands for the library's default.
"""
function mlj_model end
