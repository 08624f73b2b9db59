"Makes one `fit`, `fit!` and `predict` serve both Svmo and the packages that export StatsAPI's, such as StatsBase and GLM."
module SvmoStatsAPIExt

import StatsAPI, Svmo

__init__() = Svmo.give_way_at_run_time(:fit, :predict)

# A table may be of any type. Other packages' methods start with a type, and all are more specific than this one.
function StatsAPI.fit(data, rest...; options...)
    is_ours = !(data isa Type) && applicable(Svmo.fit, data, rest...)
    is_ours ? Svmo.fit(data, rest...; options...) : throw(MethodError(StatsAPI.fit, (data, rest...)))
end

StatsAPI.fit!(estimator::Svmo.Estimator, data...) = Svmo.fit!(estimator, data...)
StatsAPI.predict(model::Svmo.Predictor, data...; options...) = Svmo.predict(model, data...; options...)

# Before Julia 1.12, a module keeps our function if it has called that before it loads the other package.
Svmo.fit(type::Type, data...; options...) = StatsAPI.fit(type, data...; options...)
Svmo.predict(model::StatsAPI.StatisticalModel, data...; options...) = StatsAPI.predict(model, data...; options...)

end
