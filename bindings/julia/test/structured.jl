@testset "structured" begin
    joint(row, class) = vec(X[row, :] * ((1:3) .== class)')
    truth(row) = sparse(joint(row, row % 3 + 1))
    sample(row, weights, wanted) = [(joint(row, class), class != row % 3 + 1) for class in 1:3]

    model = fit_structured(truth, sample, ROWS, 12; cost = 0.1, tolerance = 1e-7)
    expected = fit(X, y; method = "crammer-singer", cost = 0.1, tolerance = 1e-9)
    @test model.report.ending == :converged
    @test vec(model[:weights]) ≈ vec(expected[:weights]') atol = 1e-3

    @test fit_structured(truth, sample, ROWS, 12; progress = (_, _) -> false).report.ending == :cancelled
    @test_throws DomainError fit_structured(truth, (_...) -> sqrt(-1), ROWS, 12)
    @test_throws InterruptException fit_structured(_ -> throw(InterruptException()), sample, ROWS, 12)
    @test occursin("12 features, and the dimension is 13", failure(() -> fit_structured(truth, sample, ROWS, 13)))

    grids, placements = [1 0 -1; 0 -1 1], [1 1 1 1 3 1; 1 3 1 1 2 1]
    parts = fit_parts(grids, placements; feature_grid = [1, 3, 1], window = [1, 1], parents = [1])
    @test predict_parts(parts, grids) == placements
    @test occursin("not trained on parts", failure(() -> predict_parts(model, grids)))
end
