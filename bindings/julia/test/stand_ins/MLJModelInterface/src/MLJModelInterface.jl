"A stand-in: the names that the extension uses, with those exported that MLJ exports."
module MLJModelInterface

export evaluate, predict

for name in (:Deterministic, :Probabilistic, :Continuous, :Count, :Finite)
    @eval abstract type $name end
end

for name in (:fit, :predict, :evaluate, :fitted_params, :input_scitype, :target_scitype, :supports_weights, :package_name,
             :package_uuid, :package_license)
    @eval function $name end
end

UnivariateFinite(classes, probabilities) = (; classes, probabilities)

end
