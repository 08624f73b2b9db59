"Svmo's classifiers and regressions as models of MLJ. `Svmo.mlj_model` makes them."
module SvmoMLJModelInterfaceExt

import MLJModelInterface as MMI
import Svmo

__init__() = Svmo.give_way_at_run_time(:predict, :evaluate)

MMI.predict(model::Svmo.Predictor, data...; options...) = Svmo.predict(model, data...; options...)
MMI.evaluate(model::Svmo.Predictor, data...; options...) = Svmo.evaluate(model, data...; options...)

# MLJ tunes fields, so the usual parameters have one each.
const PARAMETERS = (:kernel, :cost, :gamma, :degree, :coef0, :nu, :epsilon, :scale)

for (name, kind, usual_method, target) in [(:Classifier, MMI.Deterministic, "c-svc", MMI.Finite),
                                           (:ProbabilisticClassifier, MMI.Probabilistic, "c-svc", MMI.Finite),
                                           (:Regressor, MMI.Deterministic, "epsilon-svr", MMI.Continuous)]
    @eval begin
        mutable struct $name <: $kind
            method::Svmo.Word
            $(PARAMETERS...)
            others::NamedTuple
        end

        function $name(; method = $usual_method, parameters...)
            others = (; (parameter for parameter in parameters if !(first(parameter) in PARAMETERS))...)
            $name(method, (get(parameters, field, nothing) for field in PARAMETERS)..., others)
        end

        MMI.target_scitype(::Type{<:$name}) = AbstractVector{<:$target}
    end
end

const AnyModel = Union{Classifier,ProbabilisticClassifier,Regressor}

MMI.input_scitype(::Type{<:AnyModel}) = Union{MMI.Table(MMI.Continuous, MMI.Count, MMI.Finite),AbstractMatrix{MMI.Continuous}}
MMI.supports_weights(::Type{<:AnyModel}) = true
MMI.package_name(::Type{<:AnyModel}) = "Svmo"
MMI.package_uuid(::Type{<:AnyModel}) = string(Base.PkgId(Svmo).uuid)
MMI.package_license(::Type{<:AnyModel}) = "MIT OR Apache-2.0"

function Svmo.mlj_model(; method = "c-svc", probability = false, parameters...)
    task = Svmo.method_info(method).task
    task == :classification && return (probability ? ProbabilisticClassifier : Classifier)(; method, parameters...)
    task == :regression || throw(ArgumentError("MLJ takes a classifier or a regression, and $method is neither"))
    probability && throw(ArgumentError("in MLJ only a classifier takes probability"))
    Regressor(; method, parameters...)
end

function MMI.fit(model::AnyModel, verbosity::Integer, X, y, weights = nothing)
    task = model isa Regressor ? :regression : :classification
    Svmo.method_info(model.method).task == task || throw(ArgumentError("$(model.method) is no method for $task"))
    fitted = Svmo.fit(X, y; model.method, weights, probability = model isa ProbabilisticClassifier ? true : nothing,
                      (field => getfield(model, field) for field in PARAMETERS)..., model.others...)
    fitted, nothing, (; fitted.report..., fitted.warnings, fitted.warning_codes)
end

MMI.fitted_params(::AnyModel, fitted) = (model = fitted,)

MMI.predict(::Union{Classifier,Regressor}, fitted, X) = Svmo.predict(fitted, X)
MMI.predict(::ProbabilisticClassifier, fitted, X) = MMI.UnivariateFinite(fitted.classes, Svmo.probabilities(fitted, X))

end
