@testset "warnings" begin
    @test isempty((@test_logs fit(X, y)).warnings)
    @test length((@test_logs (:warn, r"'gamma'") fit(X, y; gamma = 1e7)).warnings) == 1
    @test_logs (:warn, r"'scale_labels'") cross_validate(X, X[:, 1] ./ 1e5; method = :epsilon_svr)
end

@testset "labels decide what a search does" begin
    tuned = tune(X, 1e5 .* X[:, 1]; folds = 2)
    @test tuned.params.method == "epsilon-svr" && tuned.model.task == :regression
    @test predict(tuned.model, X) ≈ 1e5 .* X[:, 1] rtol = 0.2
    @test any(cell.skipped for cell in tuned.cells)
    @test fit(X, y; method = :one_class).task == :one_class
end

@testset "refusals and warnings have their codes" begin
    @test (@test_throws SvmoError fit(X, y; cost = -1)).value.code == "bad-value"
    for train in (fit, cross_validate)
        logger = Test.TestLogger()
        result = Base.CoreLogging.with_logger(() -> train(X, y; gamma = 1e7), logger)
        @test [record.kwargs[:code] for record in logger.logs] == result.warning_codes
        @test "gamma-too-large" in result.warning_codes
    end
end
