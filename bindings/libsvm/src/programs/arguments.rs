//! Command lines as LIBSVM reads them: options first, known by one letter, with values in which junk reads as 0.

use std::collections::VecDeque;
use std::ffi::{CString, OsString};
use std::path::PathBuf;

use super::{Failure, Outcome};

pub struct Arguments {
    rest: VecDeque<OsString>,
    /// The latest option, whole.
    option: String,
}

fn c_string(word: impl Into<Vec<u8>>) -> CString {
    CString::new(word).unwrap_or_default()
}

fn leading_integer(word: impl Into<Vec<u8>>) -> i32 {
    let word = c_string(word);
    // SAFETY: it is a C string.
    unsafe { libc::atoi(word.as_ptr()) }
}

impl Arguments {
    pub fn from_environment() -> Self {
        Self { rest: std::env::args_os().skip(1).collect(), option: String::new() }
    }

    /// The letter of the next option, until the files begin.
    pub fn next_option(&mut self) -> Option<char> {
        self.option = self.rest.front()?.to_string_lossy().strip_prefix('-')?.into();
        self.rest.pop_front();
        Some(self.option.chars().next().unwrap_or(' '))
    }

    /// The number that follows the latest option's letter, as in `-w-1`.
    pub fn attached_integer(&self) -> i32 {
        leading_integer(self.option.get(1..).unwrap_or(""))
    }

    pub fn unknown_option(&self) -> Failure {
        Failure::Usage(Some(format!("Unknown option: -{}", self.option)))
    }

    pub fn path(&mut self) -> Outcome<PathBuf> {
        self.rest.pop_front().map(PathBuf::from).ok_or(Failure::Usage(None))
    }

    pub fn integer(&mut self) -> Outcome<i32> {
        Ok(leading_integer(self.path()?.into_os_string().into_encoded_bytes()))
    }

    pub fn real(&mut self) -> Outcome<f64> {
        let word = c_string(self.path()?.into_os_string().into_encoded_bytes());
        // SAFETY: it is a C string.
        Ok(unsafe { libc::strtod(word.as_ptr(), std::ptr::null_mut()) })
    }

    pub fn is_finished(&self) -> bool {
        self.rest.is_empty()
    }
}
