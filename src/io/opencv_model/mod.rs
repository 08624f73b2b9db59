//! The XML files of OpenCV's `cv::ml::SVM`.
//!
//! All decision functions share one list of dense support vectors in single precision. A function is a sum of `alpha` times
//! kernel values, less `rho`, and with classes it is positive for the first of its pair.

mod export;
mod import;
mod xml;

/// OpenCV's names with ours.
const METHODS: [(&str, &str); 5] = [
    ("C_SVC", "c-svc"),
    ("NU_SVC", "nu-svc"),
    ("ONE_CLASS", "one-class"),
    ("EPS_SVR", "epsilon-svr"),
    ("NU_SVR", "nu-svr"),
];
