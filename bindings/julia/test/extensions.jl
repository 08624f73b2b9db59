# The extensions, against stand-ins for their packages, so that the tests need no registry.

push!(LOAD_PATH, joinpath(@__DIR__, "stand_ins"))
import Dependent, MLJModelInterface, StatsAPI, Tables

module WithMLJ
using MLJModelInterface, Svmo
functions() = (; fit, fit!, predict, evaluate)
end

@testset "a program that also uses StatsAPI or MLJ gets one function for each name" begin
    expected = predict(fit(X, y; cost = 0.01), X)
    for shared in (Dependent.functions(), WithMLJ.functions(), (fit = Svmo.fit, fit! = Svmo.fit!, predict = Svmo.predict))
        @test shared.predict(shared.fit(X, y; cost = 0.01), X; threads = 1) == expected
        @test shared.predict(shared.fit!(SVC(), X, y), X) == y
    end
    for shared in (Dependent.functions(), (fit = Svmo.fit, predict = Svmo.predict))
        @test shared.predict(shared.fit(StatsAPI.Total, [1, 2])) == 3
        @test_throws MethodError shared.fit(Int, [1, 2])
    end
    @test WithMLJ.functions().evaluate(fit(X, y), X, y).accuracy == 1
end

@testset "any table is as its columns" begin
    columns = (a = X[:, 1], b = X[:, 2], tree = y)
    expected = fit(columns, :tree)
    for table in (Dict(pairs(columns)), [(a = X[row, 1], b = X[row, 2], tree = y[row]) for row in 1:ROWS])
        model = StatsAPI.fit(table, :tree)
        @test decision_values(model, table) ≈ decision_values(expected, columns) rtol = 0.01
        @test predict(expected, table) == predict(expected.model, table) == predict(expected, columns)
        @test evaluate(expected, table, :tree) == evaluate(expected, columns, :tree)
    end
    @test occursin("a matrix or a table", failure(() -> fit("trees.csv", y)))
end

@testset "MLJ's models predict as fit does" begin
    function by_mlj(model, labels, weights...)
        MLJModelInterface.predict(model, first(MLJModelInterface.fit(model, 0, X, labels, weights...)), X)
    end
    weights = 1 .+ (1:ROWS) .% 4
    regression = Svmo.mlj_model(method = :nu_svr, nu = 0.2, tolerance = 0.1)
    regression.cost = 3
    @test by_mlj(regression, X[:, 1], weights) ==
          predict(fit(X, X[:, 1]; method = :nu_svr, nu = 0.2, tolerance = 0.1, cost = 3, weights), X)
    @test by_mlj(Svmo.mlj_model(), y) == y
    @test by_mlj(Svmo.mlj_model(probability = true), y) ==
          (classes = ["ash", "birch", "cedar"], probabilities = probabilities(fit(X, y; probability = true), X))
    @test occursin("is neither", failure(() -> Svmo.mlj_model(method = :one_class)))
end
