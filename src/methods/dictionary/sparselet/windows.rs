//! The parts of a row that a classifier sees in turn.

use super::parameters::{LINE_LENGTH, ORDERED_FEATURES, WINDOW_LENGTH, WINDOW_LINES, WINDOW_STRIDE};
use crate::error::ensure;
use crate::methods::frame::prelude::*;
use crate::model::Lines;

/// Runs of `length` columns, each `stride` after the last; or, in a row of several lines, stacks of such runs.
#[derive(Clone, Copy)]
pub struct Windows {
    length: usize,
    pub stride: usize,
    /// The windows along one line.
    pub across: usize,
    /// Its `length` counts columns.
    lines: Lines,
}

impl Windows {
    /// Over `width` features in blocks of `block`; `None` if a classifier sees the whole row.
    pub fn of(job: &Job, width: usize, block: usize) -> Result<Option<Self>> {
        let settings = &job.settings;
        let Some(length) = settings.get(WINDOW_LENGTH) else {
            for parameter in [WINDOW_STRIDE, LINE_LENGTH, WINDOW_LINES] {
                let name = parameter.name();
                ensure!(
                    settings.get(parameter).is_none(),
                    ConflictingParameters,
                    "{name} applies only with window-length"
                );
            }
            return Ok(None);
        };
        let stride = settings.get(WINDOW_STRIDE).unwrap_or(block);
        let line = settings.get(LINE_LENGTH).unwrap_or(width);
        ensure!(line <= width, DoesNotSuitData, "line-length is {line}, and the rows have {width} features");
        // A sparse file does not show the zeros at the end of its last line.
        let in_a_row = width.div_ceil(line);
        let in_a_window = settings.get(WINDOW_LINES).unwrap_or(1);
        ensure!(length <= line, BadValue, "window-length is {length}, and a line has {line} features");
        ensure!(in_a_window <= in_a_row, BadValue, "window-lines is {in_a_window}, and the rows have {in_a_row} lines");
        ensure!(stride <= length, BadValue, "window-stride must be at most window-length");
        let is_whole = length.is_multiple_of(block) && stride.is_multiple_of(block);
        ensure!(is_whole, BadValue, "window-length and window-stride must be multiples of block-length, {block}");
        let has_whole_lines = in_a_row == 1 || line.is_multiple_of(block);
        ensure!(has_whole_lines, BadValue, "line-length must be a multiple of block-length, {block}");
        ensure!(
            settings.get(ORDERED_FEATURES).is_none(),
            ConflictingParameters,
            "ordered-features cannot go with windows"
        );
        let lines = Lines { length: line, in_a_window, in_a_row };
        Ok(Some(Self { length, stride, across: (line - length) / stride + 1, lines }))
    }

    /// The same windows, where each `block` columns have become `responses`.
    pub fn recoded(self, block: usize, responses: usize) -> Self {
        let recoded = |columns: usize| columns / block * responses;
        let lines = Lines { length: recoded(self.lines.length), ..self.lines };
        Self { length: recoded(self.length), stride: recoded(self.stride), lines, ..self }
    }

    pub fn lines(self) -> Option<Lines> {
        Some(self.lines).filter(|lines| lines.in_a_row > 1)
    }

    pub fn count(self) -> usize {
        self.across * (self.lines.in_a_row + 1 - self.lines.in_a_window)
    }

    /// The columns in one window.
    pub fn size(self) -> usize {
        self.length * self.lines.in_a_window
    }

    /// The columns in all lines.
    pub fn row_width(self) -> usize {
        self.lines.length * self.lines.in_a_row
    }

    /// A window's first column.
    pub fn start(self, window: usize) -> usize {
        window / self.across * self.lines.length + window % self.across * self.stride
    }

    /// How far a place in a window is from its first column.
    pub fn offset(self, place: usize) -> usize {
        place / self.length * self.lines.length + place % self.length
    }
}
