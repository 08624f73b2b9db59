@testset "tables" begin
    colour = [("red", "blue")[row % 2 + 1] for row in 1:ROWS]
    table = (a = X[:, 1], colour = colour, b = X[:, 2], tree = y)
    by_hand = [X[:, 1] colour .== "blue" colour .== "red" X[:, 2]]
    model = fit(table, :tree; tolerance = 1e-7)
    expected = decision_values(fit(by_hand, y; tolerance = 1e-7), by_hand)
    @test isapprox(decision_values(model, table), expected; rtol = 1e-4)
    @test model.columns == [:a, :colour, :b] && model.classes == ["ash", "birch", "cedar"]
    @test predict(model, (b = table.b, other = y, colour = colour, a = table.a)) == predict(model, table)
    @test evaluate(model, table, :tree).accuracy == sum(predict(model, by_hand) .== y) / ROWS
    @test cross_validate(table, "tree").scores.accuracy > 0.8
    @test predict(tune(table, :tree; grid = (cost = [1, 10],)).model, table) isa Vector{String}

    green = @test_logs (:warn, r"colour.*green") decision_values(model, (a = [1], b = [2], colour = ["green"]))
    @test green ≈ decision_values(model, [1 0 0 2])
    @test occursin("no column b", failure(() -> predict(model, (a = [1], colour = ["red"]))))
    @test occursin("row 2 of the column a", failure(() -> fit((a = [1, missing],), [1, 2])))
    @test occursin("not a number", failure(() -> predict(model, (a = ["x"], b = [2], colour = ["red"]))))

    stream = IOBuffer()
    serialize(stream, model)
    @test predict(deserialize(seekstart(stream)), table) == predict(model, table)
end

@testset "views of sparse matrices" begin
    model, S = fit(X, y), sparse(X)
    @test predict(model, view(S, 2, :)) == predict(model, S[2, :]) == y[2]
    @test predict(model, view(S, 1:3, :)) == y[1:3]
end

@testset "Serialization stores a model by these fields, so they may not change" begin
    @test fieldnames(Svmo.Model) == (:handle, :coding, :task, :features, :outputs, :classes, :params, :report)
end
