//! Parameters
//!
//! Everything is set by name, and in a name '_' or '.' may stand for '-'. The method is the parameter "method".
//! Names and values are checked together, by svmo_params_check() or when they are used.

use std::ffi::c_char;

use super::arguments::{array, copy, given, new_handle, offer, optional_text, text};
use super::boundary::{Outcome, boundary};
use super::callbacks::Hooks;
use super::strings::Strings;
use super::types::Status;
use crate::error::Code;
use crate::methods::frame::resolve;
use crate::params::nearest_name;
use crate::runtime::Context;
use crate::{Params, Value};

/// A method, its parameters by name, and optional progress and log callbacks.
pub struct ParamsHandle {
    pub params: Params,
    pub(super) hooks: Hooks,
    strings: Strings,
}

impl From<Params> for ParamsHandle {
    fn from(params: Params) -> Self {
        Self { params, hooks: Hooks::default(), strings: Strings::new() }
    }
}

impl ParamsHandle {
    /// Runs `work` with these parameters' threads and callbacks.
    pub fn run<R>(&self, work: impl FnOnce(&Params, &Context) -> crate::Result<R>) -> Outcome<R> {
        Ok(self.hooks.callbacks().run(&self.params, |context| work(&self.params, context))?)
    }

    fn set(&mut self, name: &str, value: Value) -> Outcome {
        self.params.set(name, value);
        self.strings = Strings::new();
        Ok(())
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.params.iter().map(|(name, _)| name)
    }
}

/// Makes parameters for a method, such as "nu-svr", with all its defaults. With NULL nothing is set, not even the
/// method, which is then "c-svc".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_params_create(method: *const c_char, params: Option<&mut *mut ParamsHandle>) -> Status {
    boundary(|| {
        let params = given(params, "params")?;
        // SAFETY: the caller passes a string or NULL.
        let method = unsafe { optional_text(method, "method") }?.map(crate::method).transpose()?;
        *params = new_handle(method.map_or_else(Params::default, |method| Params::new(method.name())));
        Ok(())
    })
}

/// Sets a real number, a whole number, or a flag (0 or 1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_params_set_number(
    params: Option<&mut ParamsHandle>,
    name: *const c_char,
    value: f64,
) -> Status {
    // SAFETY: the caller passes a string.
    boundary(|| given(params, "params")?.set(unsafe { text(name, "name") }?, value.into()))
}

/// Sets a choice, or any parameter as it would be typed, with a decimal point whatever the locale. "auto" restores
/// the default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_params_set_text(
    params: Option<&mut ParamsHandle>,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes a string.
        let name = unsafe { text(name, "name") }?;
        // SAFETY: the caller passes a string.
        let value = unsafe { text(value, "value") }?;
        given(params, "params")?.set(name, value.into())
    })
}

/// Sets a list of numbers. A matrix goes row by row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_params_set_array(
    params: Option<&mut ParamsHandle>,
    name: *const c_char,
    values: *const f64,
    count: usize,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes a string.
        let name = unsafe { text(name, "name") }?;
        // SAFETY: the caller passes `count` values.
        let values = unsafe { array(values, count, "values") }?;
        given(params, "params")?.set(name, copy(values)?.into())
    })
}

/// Checks every name and value against the method, as far as can be done without data.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_params_check(params: Option<&ParamsHandle>) -> Status {
    boundary(|| Ok(resolve(&given(params, "params")?.params).map(drop)?))
}

/// The names that are set, in alphabetical order.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_params_names(
    params: Option<&ParamsHandle>,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let params = given(params, "params")?;
        params.strings.lend_list(params.names(), names, count)
    })
}

/// Reads a parameter that is set. `as_text` is its value as it would be typed. For a number or an array, `numbers`
/// and `count` give the same value; for text they are NULL and 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_params_get(
    params: Option<&ParamsHandle>,
    name: *const c_char,
    as_text: Option<&mut *const c_char>,
    numbers: Option<&mut *const f64>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        let params = given(params, "params")?;
        // SAFETY: the caller passes a string.
        let name = unsafe { text(name, "name") }?;
        let unset = || Code::UnknownName.error(format!("'{name}' is not set{}", nearest_name(name, params.names())));
        let value = params.params.get(name).ok_or_else(unset)?;
        let list = match value {
            Value::Number(number) => Some(std::slice::from_ref(number)),
            Value::Array(numbers) => Some(&numbers[..]),
            Value::Text(_) => None,
        };
        if let Some(as_text) = as_text {
            *as_text = params.strings.lend(&value.to_string());
        }
        offer(numbers, list.map_or(std::ptr::null(), <[f64]>::as_ptr));
        offer(count, list.map_or(0, <[f64]>::len));
        Ok(())
    })
}

/// Frees parameters.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_params_free(params: Option<Box<ParamsHandle>>) {
    drop(params);
}
