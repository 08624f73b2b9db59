//! The core's insides, whole, for this project's own tests and benchmarks. Only the feature `testing` builds it.

macro_rules! expose {
    ($($name:ident = $($path:ident)::+;)+) => {$(
        pub mod $name {
            pub use crate::$($path)::+::*;
        }
    )+};
}

expose! {
    data = data;
    distributed = methods::distributed;
    error = error;
    frame = methods::frame;
    io = io;
    kernel = kernel;
    linalg = linalg;
    model = model;
    params = params;
    plan = plan;
    multiclass = methods::multiclass;
    runtime = runtime;
    solver = solver;
    subset = methods::subset;
}
