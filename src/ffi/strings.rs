//! Text that is lent to C for as long as its handle lives.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};
use std::sync::Mutex;

use super::arguments::given;
use super::boundary::Outcome;
use super::c_string::c_string;
use crate::runtime::lock;

/// Each distinct list is kept once, so asking again costs no memory.
#[derive(Default)]
pub struct Strings(Mutex<BTreeMap<Vec<CString>, Pointers>>);

/// To the strings of its key, and then NULL.
struct Pointers(Vec<*const c_char>);

// SAFETY: the pointers are only read, and lead to immutable strings that the same map owns.
unsafe impl Send for Pointers {}

impl Strings {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn lend(&self, text: &str) -> *const c_char {
        self.keep(vec![c_string(text)], |pointers| pointers[0])
    }

    /// Writes the outputs `names` and `count`, which every function that gives a list has.
    pub fn lend_list(
        &self,
        list: impl IntoIterator<Item = impl AsRef<str>>,
        names: Option<&mut *const *const c_char>,
        count: Option<&mut usize>,
    ) -> Outcome {
        let names = given(names, "names")?;
        let count = given(count, "count")?;
        let list = list.into_iter().map(|text| c_string(text.as_ref())).collect();
        (*names, *count) = self.keep(list, |pointers| (pointers.as_ptr(), pointers.len() - 1));
        Ok(())
    }

    fn keep<R>(&self, list: Vec<CString>, read: impl FnOnce(&[*const c_char]) -> R) -> R {
        let point =
            |list: &Vec<CString>| Pointers(list.iter().map(|text| text.as_ptr()).chain([std::ptr::null()]).collect());
        read(&lock(&self.0).entry(list).or_insert_with_key(point).0)
    }
}
