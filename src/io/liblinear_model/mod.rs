//! LIBLINEAR's model files: a few lines of a keyword and its values, the line `w`, and a line of weights for each feature.
//!
//! If `bias` is not negative, one more line holds the weights of a constant feature of that value. With two classes there
//! is one function, which is positive for the first label.

mod export;
mod import;

/// How every such file begins.
pub const FIRST_KEYWORD: &str = "solver_type";

const CRAMMER_SINGER: &str = "MCSVM_CS";
const ONE_CLASS: &str = "ONECLASS_SVM";
/// The method that stands for logistic regression.
const LOGISTIC: &str = "softmax-svc";

/// Each of LIBLINEAR's solvers, with our method for its problem. A method's first solver is the one that it is written as.
const SOLVERS: [(&str, &str); 12] = [
    ("L2R_L2LOSS_SVC", "l2-svc"),
    ("L2R_L2LOSS_SVC_DUAL", "l2-svc"),
    ("L2R_L1LOSS_SVC_DUAL", "c-svc"),
    (CRAMMER_SINGER, "crammer-singer"),
    ("L1R_L2LOSS_SVC", "lasso-svc"),
    ("L2R_LR", LOGISTIC),
    ("L1R_LR", LOGISTIC),
    ("L2R_LR_DUAL", LOGISTIC),
    ("L2R_L2LOSS_SVR", "l2-svr"),
    ("L2R_L2LOSS_SVR_DUAL", "l2-svr"),
    ("L2R_L1LOSS_SVR_DUAL", "epsilon-svr"),
    (ONE_CLASS, "one-class"),
];
