if haskey(ENV, "SVMO_REFERENCE")
    @testset "every kind of matrix gives exactly the decision values of C" begin
        table = permutedims(reshape(parse.(Float64, split(read(ENV["SVMO_REFERENCE"], String))), 8, :))
        dense, flipped = table[:, 2:5], permutedims(table[:, 2:5])
        backwards = view(dense[end:-1:1, :], size(dense, 1):-1:1, :)
        for features in (dense, Float32.(dense), view(table, :, 2:5), flipped', backwards, Rational.(dense),
                         sparse(dense), SparseMatrixCSC{Float32,Int32}(sparse(dense)), transpose(sparse(flipped)))
            model = fit(features, table[:, 1]; cost = 4, gamma = 0.5)
            @test decision_values(model, features) == table[:, 6:8]
        end
    end
else
    @info "SVMO_REFERENCE is not set, so the comparison with C is skipped"
end

@testset "matrices are not copied on Julia's side" begin
    large = rand(2000, 100)
    for features in (large, large', view(large, 1:2:2000, :), sparse(large), sparse(large)')
        Svmo.with_data(identity, features)
        @test @allocated(Svmo.with_data(identity, features)) < sizeof(large) / 100
    end
end

struct Unordered
    name::String
end

@testset "labels keep their type" begin
    for labels in (y, Symbol.(y), first.(y), y .== "ash", Int.(first.(y)) .+ 2^60, Unordered.(y))
        model = fit(X, labels; cost = 1000)
        @test predict(model, X) == labels
        @test eltype(predict(model, X)) == eltype(labels)
        @test predict(model, X[5, :]) == predict(model, sparse(X[5, :])) == labels[5]
    end
end

@testset "weights" begin
    kept = y .!= "birch"
    expected = decision_values(fit(X[kept, :], y[kept]), X)
    @test decision_values(fit(X, y; weights = kept), X) == expected
    @test decision_values(fit(X, y; class_weight = Dict("birch" => 0)), X) == expected
    @test fit(X, y; weights = kept).classes == ["ash", "cedar"]
end

@testset "errors name their cause" begin
    @test_throws SvmoError fit(X, y; cost = -1)
    @test occursin("did you mean 'gamma'", failure(() -> fit(X, y; gama = 1)))
    @test occursin("did you mean 'c-svc'", failure(() -> fit(X, y; method = :c_scv)))
    @test occursin("119 labels for 120 rows", failure(() -> fit(X, y[2:end])))
    @test occursin("row 2, column 1", failure(() -> fit(reshape([1, NaN], 2, 1), [1, 2])))
    @test occursin("row 1 is missing", failure(() -> fit(X, [missing; y[2:end]])))
    @test occursin("\"oak\"", failure(() -> fit(X, y; class_weight = ["oak" => 2])))
    @test occursin("3 features", failure(() -> predict(fit(X, y), X[:, 1:3])))
end
