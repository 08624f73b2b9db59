//! Tables whose columns are set apart by spaces.

use std::ops::Range;

use super::cell::is_number;
use super::grid::{Grid, SAMPLE, commonest};
use super::line::{SPACES, split};
use crate::error::Result;

/// The lines that are not empty, a comment, or a rule such as `-----  ---`, with their numbers from 1.
pub fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    let is_rule = |line: &str| line.chars().all(|c| c.is_whitespace() || "-=+".contains(c));
    text.lines().zip(1..).filter(move |(line, _)| !is_rule(line) && !is_comment(line))
}

/// The numbers of the lines that are comments.
pub fn comments(text: &str) -> impl Iterator<Item = usize> {
    text.lines().zip(1..).filter(|(line, _)| is_comment(line)).map(|(_, number)| number)
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with("# ")
}

pub fn parse(text: &str) -> Result<Grid> {
    let mut grid = Grid::new(SPACES, text.len())?;
    for (line, number) in lines(text) {
        grid.push(split(line, SPACES).iter().map(|cell| &*cell.text), number)?;
    }
    let usual = commonest(grid.rows.iter().take(SAMPLE).map(|row| row.cells.len())).map_or(0, |found| found.0);
    if grid.rows.iter().all(|row| row.cells.len() == usual) {
        return Ok(grid);
    }
    // A blank cell or one of several words upsets the count, and only its position can place it.
    Ok(by_position(text, usual)?.unwrap_or(grid))
}

/// `None` unless the cells stand in columns, with a gutter between them that is blank on every line.
fn by_position(text: &str, usual_words: usize) -> Result<Option<Grid>> {
    let columns = columns(text);
    let count = lines(text).count();
    let is_padded = 2 * lines(text).filter(|(line, _)| line.contains("  ")).count() > count;
    if !is_padded
        || text.contains('\t')
        || columns.len() < 2
        || columns.len() > 2 * usual_words
        || columns.len() * count > text.len()
    {
        return Ok(None);
    }
    let mut grid = Grid::new(SPACES, text.len())?;
    for (line, number) in lines(text) {
        let offsets: Vec<usize> = line.char_indices().map(|(offset, _)| offset).collect();
        let offset = |position: usize| offsets.get(position).copied().unwrap_or(line.len());
        let cells = columns.iter().map(|column| line[offset(column.start)..offset(column.end)].trim());
        let is_several = |cell: &str| cell.contains("  ") || (cell.contains(' ') && cell.split(' ').all(is_number));
        if cells.clone().any(is_several) {
            return Ok(None);
        }
        grid.push(
            cells.map(|cell| cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)),
            number,
        )?;
    }
    Ok(Some(grid))
}

/// The runs of character positions at which some line has text.
fn columns(text: &str) -> Vec<Range<usize>> {
    let mut is_used = Vec::new();
    for (position, character) in lines(text).flat_map(|(line, _)| line.chars().enumerate()) {
        if position == is_used.len() {
            is_used.push(false);
        }
        is_used[position] |= character != ' ';
    }
    let mut columns = Vec::new();
    let mut start = 0;
    for run in is_used.chunk_by(|a, b| a == b) {
        columns.extend(run[0].then_some(start..start + run.len()));
        start += run.len();
    }
    columns
}
