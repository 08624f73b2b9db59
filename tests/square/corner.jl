# Julia's corner of the square. The arguments are the package's folder and the step.
using Dates, Logging
include(joinpath(ARGS[1], "src", "Svmo.jl"))
using .Svmo
disable_logging(Logging.Warn)

const READERS = (grams = cell -> parse(Float64, cell), baked = Date, cut = ==("True"))

function read_table(path)
    lines = split.(readlines(path), ',')
    column(name, at) = [isempty(cells[at]) ? missing : get(READERS, name, String)(cells[at]) for cells in lines[2:end]]
    (; (name => column(name, at) for (at, name) in enumerate(Symbol.(lines[1])))...)
end

function answer(model, name, reader)
    table = read_table(endswith(name, "whole") ? "whole.csv" : "gaps.csv")
    rows = zip(predict(model, table), eachrow(decision_values(model, table)))
    write("answers/$name+$reader", join("$label,$(join(values, ','))\n" for (label, values) in rows))
end

if ARGS[2] == "train"
    model = fit(read_table("train.csv"), :result; scale = true, impute = true)
    Svmo.save("models/julia", model)
    answer(model, "julia", "trainer")
else
    foreach(name -> answer(Svmo.load("models/$name"), name, "julia"), readdir("models"))
end
