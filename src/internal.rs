//! What this project's own bindings and programs need of the core's insides. Any release may change it.
//!
//! Each name is listed, so that the door widens only on purpose. Tests and benchmarks use `svmo::testing`.

pub use crate::error::Code;

pub mod classic {
    pub use crate::methods::classic::METHODS;

    pub mod c_svc {
        pub use crate::methods::classic::c_svc::train;
    }

    pub mod epsilon_svr {
        pub use crate::methods::classic::epsilon_svr::train;
    }

    pub mod nu_svc {
        pub use crate::methods::classic::nu_svc::train;
    }

    pub mod nu_svr {
        pub use crate::methods::classic::nu_svr::train;
    }

    pub mod one_class {
        pub use crate::methods::classic::one_class::train_as_libsvm;
    }
}

pub mod data {
    pub use crate::data::{
        Form, Layout, Lender, MOST_STRIDED_TO_COPY, Row, Rows, RowsBuilder, Strided, column_summaries, dot, ordinal,
    };
}

pub mod distributed {
    pub use crate::methods::distributed::{fit_across, predict_across, splits_features};
    pub use crate::methods::states_one_dual;
}

pub mod ffi {
    pub use crate::ffi::{
        DataHandle, Failure, ModelHandle, Outcome, ParamsHandle, Status, boundary, buffer, given, new_handle,
    };
}

pub mod frame {
    pub use crate::methods::frame::{Exact, Fit, Job, PairKernel, Start, class_kernel, resolve, with_log};

    pub mod common {
        pub use crate::methods::frame::common::{COST, KERNEL_NAME, KernelName, NU};
    }

    pub mod platt {
        pub use crate::methods::frame::platt::{fit_density_marks, fit_laplace_scale, fit_sigmoid};
    }
}

pub mod io {
    pub use crate::io::{Pieces, UNSEEN_LABELS, outline, read_shard, take_params, write_atomically};

    pub mod libsvm_model {
        pub use crate::io::libsvm_model::{
            General, KernelParameters, KernelType, Machine, Node, NodeRows, SvmType, coefficient_row, first_index,
            read, read_file, to_rows, write,
        };
    }
}

pub mod kernel {
    pub use crate::kernel::large_columns::{LEAST_LARGE, column_weight};
}

pub mod linalg {
    pub use crate::linalg::zeros;
}

pub mod model {
    pub use crate::model::{
        Depth, Expansion, NormalCensus, NormalLabel, Platt, Region, Regions, Rule, Scorer, Scoring, class_pairs,
        common_positive, couple, density_probability, first_greatest,
    };
}

pub mod params {
    pub use crate::params::{Settings, nearest_name};
}

pub mod runtime {
    pub use crate::runtime::{Collective, Context, FloatMode, Logger, Ranks, Traffic, Watcher, lock};

    pub mod memory {
        pub use crate::runtime::memory::{filled, require};
    }
}

pub mod select {
    pub use crate::select::{Areas, Point, Ranking, RunningTally, class_scores, first_cell, pair_count, tune_across};
}

pub mod simd {
    pub use crate::simd::{MAX_WIDTH, Real, Routine, Simd};
}
