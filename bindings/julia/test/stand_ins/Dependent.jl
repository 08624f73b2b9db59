"A user's package, which is precompiled with both loaded."
module Dependent

using Svmo, StatsAPI

functions() = (; fit, fit!, predict)

end
