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
    @test occursin("no column 'b'", failure(() -> predict(model, (a = [1], colour = ["red"]))))
    @test occursin("row 2, column 'a'", failure(() -> fit((a = [1, missing, 3],), [1, 2, 2])))
    @test occursin("not a finite number", failure(() -> predict(model, (a = ["x"], b = [2], colour = ["red"]))))

    stream = IOBuffer()
    serialize(stream, model)
    @test predict(deserialize(seekstart(stream)), table) == predict(model, table)

    path = tempname()
    Svmo.save(path, model)
    @test decision_values(Svmo.load(path), (b = table.b, colour = colour, a = table.a)) == decision_values(model, table)
    Svmo.save(path, fit((a = table.a, b = table.b), y))
    @test decision_values(Svmo.load(path), table) == decision_values(Svmo.load(path), X[:, 1:2])

    # An earlier release serialised a model without names, beside its encoding.
    earlier = Svmo.TableModel(fit(by_hand, y; tolerance = 1e-7), model.encoding)
    @test decision_values(earlier, table) ≈ expected
end

@testset "dates and gaps" begin
    day(number) = Svmo.Date(1970, 1, 1 + number)
    table = (day = [day(1), missing, day(5)], size = [1, 2, missing], kind = [:a, :b, :b])
    model = @test_logs (:warn, r"filled in: 2") fit(table, :kind; impute = true, cost = 10)
    values = @test_logs (:warn, r"filled in: 2") decision_values(model, table)
    @test values ≈ decision_values(model, [1 1; 3 2; 5 1.5])
end

@testset "views of sparse matrices" begin
    model, S = fit(X, y), sparse(X)
    @test predict(model, view(S, 2, :)) == predict(model, S[2, :]) == y[2]
    @test predict(model, view(S, 1:3, :)) == y[1:3]
end

@testset "Serialization stores a model by these fields, so they may not change" begin
    @test fieldnames(Svmo.Model) == (:handle, :coding, :task, :features, :outputs, :classes, :params, :report)
end
