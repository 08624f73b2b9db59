@testset "thresholds, explanations and intervals" begin
    X = [sin(row * column^2) for row in 1:200, column in 1:3]
    y = [X[row, 1] + 0.3cos(7row) > 0.9 ? :churn : :stay for row in 1:200]
    model = fit(X, y; positive = :churn, threshold = 0.2, probability = true)
    @test (predict(model, X) .== :churn) == (probabilities(model, X)[:, 1] .>= 0.2)
    @test only(model[:threshold]) == 0.2
    @test evaluate(model, X, y).recall ≈ count((predict(model, X) .== y) .& (y .== :churn)) / count(==(:churn), y)
    @test_logs (:warn, r"positive class") fit(X, y; threshold = :auto)

    held_out = cross_validate(X, y; positive = :churn, probability = true)
    @test (held_out.positive, held_out.classes) == (:churn, [:churn, :stay])
    @test (held_out.predictions .== :churn) == (vec(held_out.decision_values) .< 0)
    @test sum(held_out.probabilities; dims = 2) ≈ ones(200)
    nested = cross_validate(X, y; grid = (cost = [1e-3, 10],), positive = :churn, metric = :f1, folds = 3)
    @test nested.cells == fill("cost=10", 3)

    table = (a = X[:, 1], b = X[:, 2], w = fill(2.0, 200), y = y)
    linear = fit(table, :y; kernel = :linear, positive = :churn, weights = :w)
    found = explain(linear, table, :y; metric = :auc, weights = :w)
    @test found.columns == ["a", "b"] && found.importance[1] > 0.3
    @test last.(found.weights) ≈ -vec(linear[:weights])

    places = reshape(sin.(1.0:1000), :, 1)
    heights = vec(places) - log.(mod.((1:1000) * sqrt(2), 1))
    curve = fit(places[1:500, :], heights[1:500]; method = "epsilon-svr", probability = true)
    bounds = intervals(curve, places[501:end, :]; level = 0.8)
    @test count(bounds[:, 2] .<= heights[501:end] .<= bounds[:, 3]) / 500 ≈ 0.8 atol = 0.05
end
