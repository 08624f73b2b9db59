@testset "predictions hold when the data is gone and the collector runs" begin
    model = fit(copy(X), copy(y))
    expected = decision_values(model, X)
    for _ in 1:10
        buffer, shared = IOBuffer(), [1, 2]
        serialize(buffer, (model, shared, model, shared))
        _, _, model, restored = deserialize(seekstart(buffer))
        model = deepcopy(model)
        GC.gc()
        @test decision_values(model, sparse(X)) == expected
        @test restored == shared && model.classes == ["ash", "birch", "cedar"]
    end
    @test decision_values(fit(copy(X), copy(y); progress = (_...) -> GC.gc()), X) == expected
end

@testset "progress can cancel or throw, and Ctrl-C interrupts" begin
    noise, sides = rand(20_000, 10), isodd.(1:20_000)
    hard(progress) = fit(noise, sides; cost = 1e4, time_limit = 20, progress)
    @test hard((_...) -> false).report.ending == :cancelled
    @test_throws DomainError hard((_...) -> sqrt(-1))
    @test_throws SvmoError cross_validate(X, y; progress = (_...) -> false)

    Base.exit_on_sigint(false)
    is_sent = Ref(false)
    ctrl_c(_...) = is_sent[] || (is_sent[] = true; ccall(:kill, Cint, (Cint, Cint), getpid(), 2))
    @test_throws InterruptException hard(ctrl_c)
end

@testset "Ctrl-C ends the work on a kernel of one's own" begin
    gram = X * X'
    model = fit(KernelBlocks((rows, columns) -> gram[rows, columns], ROWS), y)
    for use in (kernel -> fit(kernel, y), kernel -> predict(model, kernel), kernel -> evaluate(model, kernel, y))
        calls = Ref(0)
        interrupting = KernelBlocks(ROWS) do rows, columns
            (calls[] += 1) == 1 && (ccall(:kill, Cint, (Cint, Cint), getpid(), 2); Libc.systemsleep(0.2))
            gram[rows, columns]
        end
        @test_throws InterruptException use(interrupting)
        @test calls[] == 1
    end
end

@testset "an exit frees no handle that may be in use" begin
    # The package's hook is added later, and so runs first.
    program = """
        atexit(() -> (finalize(model.handle); print(predict(model, [9.0]))))
        using Svmo
        const model = fit(reshape([1.0, 2, 8, 9], 4, 1), [:low, :low, :high, :high])
        """
    @test read(`$(Base.julia_cmd()) -e $program`, String) == "high"
end

struct FailingLogger <: Base.CoreLogging.AbstractLogger end
Base.CoreLogging.min_enabled_level(::FailingLogger) = Base.CoreLogging.Info
Base.CoreLogging.shouldlog(::FailingLogger, _...) = true
Base.CoreLogging.catch_exceptions(::FailingLogger) = false
Base.CoreLogging.handle_message(::FailingLogger, record...; options...) = sqrt(-1)

@testset "verbose goes to the logger, which may throw" begin
    @test_logs fit(X, y)
    for train in (fit, cross_validate, tune)
        @test_logs (:info, r"cache hits") (:info, r"on one thread") match_mode = :any train(X, y; verbose = true)
        @test_throws DomainError Base.CoreLogging.with_logger(() -> train(X, y; verbose = true), FailingLogger())
    end
end
