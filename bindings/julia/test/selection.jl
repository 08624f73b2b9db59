@testset "own kernels, folds and refits" begin
    X = [sin(row * column^2) for row in 1:120, column in 1:3]
    y = [X[row, 1] + X[row, 2]^2 > 0.5 ? :in : :out for row in 1:120]
    K = [exp(-sum(abs2, X[i, :] - X[j, :])) for i in 1:120, j in 1:120]
    kernel = KernelBlocks((is, js) -> K[is, js], 120)
    own = fit(kernel, y; tolerance = 1e-8)
    @test decision_values(own, kernel) ≈ decision_values(fit(X, y; gamma = 1, tolerance = 1e-8), X) atol = 1e-4
    failing = KernelBlocks((is, js) -> throw(DomainError(1)), 120)
    @test_throws DomainError fit(failing, y)
    @test_throws DomainError predict(own, failing)
    @test_throws DimensionMismatch fit(KernelBlocks((is, js) -> 1.0, 120), y)

    @test length(cross_validate(X, y; fold_by = repeat(["a", "b", "c"], 40)).by_fold.accuracy) == 3
    @test findall(ismissing, cross_validate(X, y; time_ordered = true).predictions) == 1:20
    @test_throws SvmoError cross_validate(X, y; group_by = repeat(1:3, 40))
    @test fit((a = X[:, 1], who = repeat(1:12, 10), y = y), :y; group_by = :who).model.features == 1

    cold = fit(X, y; gamma = 1, tolerance = 1e-8)
    warm = fit(X, y; gamma = 1, tolerance = 1e-8, start_from = fit(X[1:118, :], y[1:118]; gamma = 1, tolerance = 1e-8))
    @test warm.report.objective ≈ cold.report.objective
    @test warm.report.iterations < cold.report.iterations
end
