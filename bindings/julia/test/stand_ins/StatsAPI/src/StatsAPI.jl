"A stand-in: the names that the extension uses, exported as StatsBase exports them, and a model of its own."
module StatsAPI

export fit, fit!, predict

abstract type StatisticalModel end

struct Total <: StatisticalModel
    value::Float64
end

fit(::Type{Total}, values) = Total(sum(values))
predict(total::Total) = total.value
function fit! end

end
