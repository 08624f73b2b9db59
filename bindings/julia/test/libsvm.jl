# LIBSVM's own programs are the independent answer.
function by_libsvm(labels, options)
    mktempdir() do folder
        data, model = joinpath.(folder, ("data", "model"))
        write(data, join("$(labels[row]) $(join(("$at:$(X[row, at])" for at in 1:4), ' '))\n" for row in 1:ROWS))
        run(`svm-train -q -e 1e-7 $options $data $model`)
        lines = readlines(model)
        numbers(name) = parse.(Float64, split(only(filter(startswith(name * " "), lines)))[2:end])
        vectors = [split(line) for line in lines[findfirst(==("SV"), lines)+1:end]]
        first_coefficients = [parse(Float64, words[1]) for words in vectors]
        points = [[parse(Float64, split(word, ':')[2]) for word in words[end-3:end]] for words in vectors]
        # The first pair's support vectors are those of the first two classes.
        count = any(startswith("nr_sv"), lines) ? Int(sum(numbers("nr_sv")[1:2])) : length(vectors)
        value(x) = sum(first_coefficients[at] * exp(-sum(abs2, x - points[at]) / 4) for at in 1:count) - numbers("rho")[1]
        value.(eachrow(X))
    end
end

@testset "svmtrain and svmpredict" begin
    columns, numbered = permutedims(X), [(5, 9, 2)[row % 3 + 1] for row in 1:ROWS]
    if Sys.which("svm-train") === nothing
        @info "svm-train is not installed, so the comparison with LIBSVM is skipped"
    else
        cases = [(SVC, numbered, `-s 0`), (NuSVC, numbered, `-s 1`), (OneClassSVM, numbered, `-s 2`),
                 (EpsilonSVR, X[:, 1], `-s 3`), (NuSVR, X[:, 1], `-s 4`)]
        for (svmtype, labels, options) in cases
            _, values = svmpredict(svmtrain(columns, labels; svmtype, tolerance = 1e-7), columns)
            @test isapprox(values[1, :], by_libsvm(labels, options); rtol = 1e-3)
        end
    end

    svm = svmtrain(columns, y; kernel = Kernel.Linear, probability = true, weights = Dict("ash" => 2.0), shrinking = false)
    predicted, values = svmpredict(svm, columns)
    @test svm.labels == ["birch", "cedar", "ash"]
    @test predicted == svm.labels[argmax.(eachcol(values))] == y
    @test svmpredict(svmtrain(X * X', y; kernel = Kernel.Precomputed), X * X[1:5, :]')[1] == y[1:5]
    @test svmpredict(svmtrain(sparse(columns); nu = 0.1), fill(99.0, 4, 1))[1] == [false]
end

@testset "a function as the kernel" begin
    columns = permutedims(X)
    radial(a, b) = exp(-sum(abs2, a - b) / 4)
    for (labels, options) in [(y, (;)), (y, (probability = true,)), (X[:, 1], (svmtype = EpsilonSVR,)), ([], (;))]
        training = copy(columns)
        own, named = (svmtrain(training, labels; kernel, tolerance = 1e-7, options...) for kernel in (radial, Kernel.RadialBasis))
        training .= 0
        @test own.labels == named.labels
        @test svmpredict(own, columns[:, 1:9])[2] ≈ svmpredict(named, columns[:, 1:9])[2] atol = 1e-3
    end
    @test_throws DimensionMismatch svmpredict(svmtrain(columns, y; kernel = radial), X)
    @test occursin("or a function", failure(() -> svmtrain(columns, y; kernel = :linear)))
end

@testset "SVC() and its kin" begin
    estimator = EpsilonSVR(cost = 10.0)
    @test occursin("call fit! first", failure(() -> predict(estimator, X)))
    estimator.epsilon = 0.5
    expected = svmtrain(X', X[:, 1]; svmtype = EpsilonSVR, cost = 10.0, epsilon = 0.5)
    @test predict(fit!(estimator, X, X[:, 1]), X) == svmpredict(expected, X')[1]
    @test predict(fit!(SVC(), X, y), X) == y
    @test fit!(OneClassSVM(), X).fit.model.params.nu == 0.1
end

@testset "each svmtype is still the name of its method" begin
    @test fit(X, y; method = NuSVC).params.method == NuSVC == "nu-svc"
    @test Dict("c-svc" => 1)[SVC] == 1 && String[SVC] == ["$SVC"] && Symbol(SVC) == Symbol("c-svc")
    @test svmtrain(X', y; svmtype = "nu-svc").model.params.method == "nu-svc"
end
