@testset "arrays give the decision values, with rows from 1" begin
    model = fit(X, y; kernel = :linear)
    @test "weights" in keys(model)
    @test X * model["weights"]' .+ model[:intercepts] ≈ decision_values(model, X)
    @test model[:support_vectors] == X[vec(model["support-rows"]), :]
    @test repr(model) == "Svmo.Model(c-svc, 4 features, 3 classes, converged)"
    @test decision_values(fit(X, y; model.params...), X) == decision_values(model, X)
end

@testset "probabilities agree with their labels" begin
    model = fit(X, y; probability = true)
    table = probabilities(model, X; threads = 1)
    @test sum(table; dims = 2) ≈ ones(ROWS)
    @test most_probable(model, X) == [model.classes[argmax(row)] for row in eachrow(table)]
end

@testset "regression and one class" begin
    targets = 2 .* X[:, 1] .- X[:, 3]
    model = fit(X, targets; method = "epsilon-svr", kernel = "linear", epsilon = 0.001, cost = 10)
    @test model["weights"] ≈ [2 0 -1 0] atol = 0.01
    @test evaluate(model, X, targets).rmse ≈ sqrt(sum(abs2, predict(model, X) - targets) / ROWS)
    @test count(==(-1), predict(fit(X; nu = 0.25), X)) ≈ ROWS / 4 atol = 10
end

@testset "tuning agrees with cross-validation, and that with its predictions" begin
    tuned = tune(X, y; grid = (gamma = [900, 0.5], kernel = [:rbf, :sigmoid]), folds = 3)
    @test length(tuned.cells) == 4 && tuned.metric == :accuracy
    @test tuned.score == maximum(cell.score for cell in tuned.cells)
    validated = cross_validate(X, y; folds = 3, tuned.params...)
    @test validated.scores.accuracy ≈ tuned.score ≈ count(validated.predictions .== y) / ROWS
    @test evaluate(tuned.model, X, y).accuracy ≈ count(predict(tuned.model, X) .== y) / ROWS
    @test evaluate(tuned.model, X, fill("oak", ROWS)).accuracy == 0
    @test keys(tune(X, y; gamma = 1, metric = :balanced_accuracy).params) == (:cost,)
end

@testset "a model survives its file" begin
    model, path = fit(X, y), tempname()
    Svmo.save(path, model)
    @test decision_values(Svmo.load(path), X) == decision_values(model, X)
    @test predict(Svmo.load(path), X) == y
    @test occursin("labels are text", failure(() -> Svmo.export_libsvm(path, model)))
    Svmo.export_libsvm(path, fit(X, length.(y) .+ (y .== "cedar")))
    @test readline(path) == "svm_type c_svc"
    @test decision_values(Svmo.import_libsvm(path), X) ≈ decision_values(model, X)
    @test occursin("cannot read", failure(() -> Svmo.load(tempname())))
end

@testset "LIBLINEAR's files and ONNX" begin
    path = tempname()
    linear = fit(X, y .== "cedar"; kernel = "linear")
    Svmo.export_liblinear(path, linear)
    @test startswith(readline(path), "solver_type")
    @test decision_values(Svmo.import_liblinear(path), X) ≈ decision_values(linear, X)
    @test occursin("not linear", failure(() -> Svmo.export_liblinear(path, fit(X, y .== "cedar"))))
    Svmo.export_onnx(path, fit(X, y))
    @test occursin("cedar", read(path, String))
end

@testset "the registry" begin
    @test Svmo.methods()[1].name == "c-svc"
    @test only(filter(parameter -> parameter.name == :nu, Svmo.parameters(:nu_svr))).default == "0.5"
end

@testset "every method: $(method.name)" for method in Svmo.methods()
    shape = method.name == "matrix-svc" ? (matrix_shape = [2, 2],) : NamedTuple()
    labels = method.task == :classification ? y : method.task == :regression ? X[:, 1] : nothing
    model = fit(X, labels; method = method.name, shape...)
    scores = evaluate(model, X, something(labels, ones(ROWS)))
    @test (method.task == :regression ? scores.r2 : scores.accuracy) > (labels === nothing ? 0.3 : 0.6)
end
