//! Methods and their parameters
//!
//! The text that these functions lend lasts as long as the process.

use std::ffi::c_char;

use super::arguments::{offer, text};
use super::boundary::{Outcome, boundary};
use super::strings::Strings;
use super::types::{Kind, Status, Task};
use crate::error::Code;
use crate::params::{canonical, nearest_name};
use crate::{Method, Parameter};

static STRINGS: Strings = Strings::new();

fn find_parameter(method: &str, name: &str) -> Outcome<&'static Parameter> {
    let parameters = crate::method(method)?.parameters();
    let wanted = canonical(name);
    let hint = || nearest_name(name, parameters.iter().map(|parameter| parameter.name()));
    let found = parameters.iter().copied().find(|parameter| parameter.name() == wanted);
    Ok(found.ok_or_else(|| Code::UnknownName.error(format!("{method} has no parameter '{name}'{}", hint())))?)
}

/// Every method's name, the default first.
#[unsafe(no_mangle)]
pub extern "C" fn svmo_method_names(names: Option<&mut *const *const c_char>, count: Option<&mut usize>) -> Status {
    boundary(|| STRINGS.lend_list(crate::methods().map(Method::name), names, count))
}

/// What a method predicts, and a sentence on what it is for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_method_info(
    method: *const c_char,
    task: Option<&mut Task>,
    summary: Option<&mut *const c_char>,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes a string.
        let method = crate::method(unsafe { text(method, "method") }?)?;
        offer(task, method.task().into());
        offer(summary, STRINGS.lend(method.summary()));
        Ok(())
    })
}

/// The names of a method's parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_parameter_names(
    method: *const c_char,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes a string.
        let parameters = crate::method(unsafe { text(method, "method") }?)?.parameters();
        STRINGS.lend_list(parameters.into_iter().map(Parameter::name), names, count)
    })
}

/// A parameter's kind, its default as it would be typed (NULL if it is optional or chosen from the data), the values
/// that it accepts in words, and what it does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_parameter_info(
    method: *const c_char,
    name: *const c_char,
    kind: Option<&mut Kind>,
    default_value: Option<&mut *const c_char>,
    range: Option<&mut *const c_char>,
    help: Option<&mut *const c_char>,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes two strings.
        let parameter = unsafe { find_parameter(text(method, "method")?, text(name, "name")?) }?;
        offer(kind, parameter.kind().into());
        offer(default_value, parameter.default().map_or(std::ptr::null(), |default| STRINGS.lend(default)));
        offer(range, STRINGS.lend(&parameter.range()));
        offer(help, STRINGS.lend(parameter.help()));
        Ok(())
    })
}

/// The values of a parameter whose kind is SVMO_CHOICE. Other kinds have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn svmo_parameter_choices(
    method: *const c_char,
    name: *const c_char,
    names: Option<&mut *const *const c_char>,
    count: Option<&mut usize>,
) -> Status {
    boundary(|| {
        // SAFETY: the caller passes two strings.
        let parameter = unsafe { find_parameter(text(method, "method")?, text(name, "name")?) }?;
        STRINGS.lend_list(parameter.choices(), names, count)
    })
}
