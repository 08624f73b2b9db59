//! LIBSVM 3.30 to 3.37.

svmo_libsvm::export_libsvm!(version: 337);
