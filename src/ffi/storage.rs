//! Saving and loading
//!
//! svmo's own format loses nothing, has a checksum, and opens on any platform and in every later release.

use std::ffi::{c_char, c_void};

use super::arguments::{array, file_path, given, new_handle, offer, optional_buffer};
use super::boundary::boundary;
use super::model::ModelHandle;
use super::types::Status;
use crate::Model;

/// Writes the model to a file. On failure, a file that was already there is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_save(model: Option<&ModelHandle>, path: *const c_char) -> Status {
    // SAFETY: the caller passes a string.
    boundary(|| Ok(given(model, "model")?.model.save(unsafe { file_path(path) }?)?))
}

/// Makes a model from a file that svmo_model_save() wrote.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_load(path: *const c_char, model: Option<&mut *mut ModelHandle>) -> Status {
    boundary(|| {
        let model = given(model, "model")?;
        // SAFETY: the caller passes a string.
        *model = new_handle(Model::load(unsafe { file_path(path) }?)?);
        Ok(())
    })
}

/// Writes what svmo_model_save() would, to memory. Pass NULL and 0 for `bytes` and `capacity` to learn the size alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_to_bytes(
    model: Option<&ModelHandle>,
    bytes: *mut c_void,
    capacity: usize,
    size: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let saved = given(model, "model")?.model.to_bytes()?;
        // SAFETY: the caller passes room for `capacity` bytes.
        if let Some(bytes) = unsafe { optional_buffer(bytes.cast(), capacity, saved.len(), "bytes") }? {
            bytes.copy_from_slice(&saved);
        }
        offer(size, saved.len());
        Ok(())
    })
}

/// Makes a model from what svmo_model_to_bytes() wrote.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_from_bytes(
    bytes: *const c_void,
    size: usize,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let model = given(model, "model")?;
        // SAFETY: the caller passes `size` bytes.
        *model = new_handle(Model::from_bytes(unsafe { array(bytes.cast(), size, "bytes") }?)?);
        Ok(())
    })
}

/// Writes a LIBSVM model file that predicts as this model does, or says why that format cannot hold it. It holds kernel
/// and linear models with whole-number labels and no class names. If the kernel is not linear and the model has
/// "scale", the scaling goes to a second file for `svm-scale -r`, named `path` with .range added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_export_libsvm(model: Option<&ModelHandle>, path: *const c_char) -> Status {
    // SAFETY: the caller passes a string.
    boundary(|| Ok(given(model, "model")?.model.export_libsvm(unsafe { file_path(path) }?)?))
}

/// Writes a LIBLINEAR model file that predicts as this model does, or says why that format cannot hold it. It holds linear
/// models with whole-number labels and no probabilities; with over two classes, those that score each class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_export_liblinear(model: Option<&ModelHandle>, path: *const c_char) -> Status {
    // SAFETY: the caller passes a string.
    boundary(|| Ok(given(model, "model")?.model.export_liblinear(unsafe { file_path(path) }?)?))
}

/// Writes an ONNX graph that predicts as this model does, or says why it cannot. It covers kernel, linear and mapped models.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_export_onnx(model: Option<&ModelHandle>, path: *const c_char) -> Status {
    // SAFETY: the caller passes a string.
    boundary(|| Ok(given(model, "model")?.model.export_onnx(unsafe { file_path(path) }?)?))
}

/// Makes a model from a LIBSVM model file.
///
/// The classes keep the file's order, and a classifier's decision values are LIBSVM's negated. A file does not say how
/// many features there were, so the model reports the least possible number, and accepts wider data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_import_libsvm(path: *const c_char, model: Option<&mut *mut ModelHandle>) -> Status {
    boundary(|| {
        let model = given(model, "model")?;
        // SAFETY: the caller passes a string.
        *model = new_handle(Model::import_libsvm(unsafe { file_path(path) }?)?);
        Ok(())
    })
}

/// Makes a model from a LIBLINEAR model file. The classes keep the file's order. With two, the decision value is LIBLINEAR's
/// negated. The model accepts wider data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_import_liblinear(
    path: *const c_char,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let model = given(model, "model")?;
        // SAFETY: the caller passes a string.
        *model = new_handle(Model::import_liblinear(unsafe { file_path(path) }?)?);
        Ok(())
    })
}

/// Makes a model from the `size` characters of a LIBSVM or a LIBLINEAR model file, as the two functions above do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_model_from_text(
    text: *const c_char,
    size: usize,
    model: Option<&mut *mut ModelHandle>,
) -> Status {
    boundary(|| {
        let model = given(model, "model")?;
        // SAFETY: the caller passes `size` characters.
        let text: &[u8] = unsafe { array(text.cast(), size, "text") }?;
        *model = new_handle(Model::from_text(text.strip_suffix(&[0]).unwrap_or(text))?);
        Ok(())
    })
}
