//! What `shim/svm.cpp` calls: the same functions, on the structs of 3.37, under names that no project has.
//!
//! Projects keep their copy of that file, so these names, arguments and structs never change.

use crate::version::Version;

crate::export_functions!(prefix: "svmo_shim_", layout: Version::LATEST, version_argument: (version), version: version);
