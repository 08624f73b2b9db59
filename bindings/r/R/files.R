# Models in files that other programs read and write.

write_model <- function(object, file, format) {
  refuse_column_scaling(object)
  invisible(.Call(C_save_model, object$handle, file, format))
}

read_model <- function(file, format) new_model(.Call(C_load_model, file, format))

svmo_save <- function(object, file) {
  write_model(object, file, "svmo")
  warn_of_unsaved(object)
  invisible()
}

svmo_load <- function(file) read_model(file, "svmo")

svmo_export_libsvm <- function(object, file) write_model(object, file, "libsvm")

svmo_import_libsvm <- function(file) read_model(file, "libsvm")

svmo_export_liblinear <- function(object, file) write_model(object, file, "liblinear")

svmo_import_liblinear <- function(file) read_model(file, "liblinear")

svmo_export_onnx <- function(object, file) write_model(object, file, "onnx")
