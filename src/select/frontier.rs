//! Which cells of the default grid to score next.
//!
//! The dearest cells have the largest costs, and are seldom the best. So each line climbs from its least cost, and
//! stops once it cannot catch up with the best cell. When no line can, the best cell's neighbours are scored, and if
//! it is at an edge, the grid grows.

use std::ops::Range;

use super::grid::Grid;

/// A line's cheapest cells are always scored: three show whether it has begun to rise.
const FIRST_CELLS: usize = 3;
/// Scores this close, as a share of the best, may change places by chance; more so on few rows.
const LEAST_NOISE: f64 = 0.01;
const NOISE_OF_ONE_ROW: f64 = 0.8;

pub struct Frontier<'a> {
    grid: Grid<'a>,
    /// The part of each axis that is in play.
    pub ranges: Vec<Range<usize>>,
    noise: f64,
}

impl<'a> Frontier<'a> {
    pub fn new(grid: Grid<'a>, ranges: Vec<Range<usize>>, rows: usize) -> Self {
        Self { grid, ranges, noise: LEAST_NOISE.max(NOISE_OF_ONE_ROW / (rows as f64).sqrt()) }
    }

    /// The next cells, ascending; none when the search is over. A greater merit is better, and NaN is a failure.
    pub fn next(&mut self, merits: &[Option<f64>], best: Option<usize>) -> Vec<usize> {
        loop {
            let lines = self.grid.lines(self.grid.within(&self.ranges));
            let best_merit = best.and_then(|best| merits[best]);
            let mut cells = Vec::from_iter(lines.iter().flat_map(|line| self.next_of_line(line, merits, best_merit)));
            if let Some(best) = best.filter(|_| cells.is_empty()) {
                cells = self.towards_neighbours(&lines, merits, best);
            }
            if !cells.is_empty() || !best.is_some_and(|best| self.grow_past(best)) {
                cells.sort_unstable();
                return cells;
            }
        }
    }

    /// The next cell of each line that has not yet come to a neighbour of the best cell. Good cells lie along a ridge
    /// that crosses the lines, and on few rows a line can pause before it rises again.
    fn towards_neighbours(&self, lines: &[Vec<usize>], merits: &[Option<f64>], best: usize) -> Vec<usize> {
        let is_neighbour = |&cell: &usize| {
            (0..self.ranges.len())
                .all(|axis| self.grid.position(cell, axis).abs_diff(self.grid.position(best, axis)) <= 1)
        };
        let is_open = |cell: &usize| merits[*cell].is_none();
        let due = lines.iter().filter(|line| line.iter().any(|cell| is_open(cell) && is_neighbour(cell)));
        due.filter_map(|line| line.iter().copied().find(is_open)).collect()
    }

    fn next_of_line(&self, line: &[usize], merits: &[Option<f64>], best: Option<f64>) -> Vec<usize> {
        let cheapest = Vec::from_iter(line.iter().copied().take(FIRST_CELLS).filter(|&cell| merits[cell].is_none()));
        let known: Vec<f64> = line.iter().map_while(|&cell| merits[cell]).collect();
        let left = line.len() - known.len();
        if cheapest.is_empty() && left > 0 && best.is_none_or(|best| self.may_reach(best, &known, left)) {
            return vec![line[known.len()]];
        }
        cheapest
    }

    /// Gains shrink as the cost grows, so a line is credited with its last gain for each of the steps that are `left`.
    fn may_reach(&self, best: f64, known: &[f64], left: usize) -> bool {
        let &[.., before, last] = known else { return true };
        let noise = self.noise * best.abs();
        // At a cost that is too small a classifier is a constant, and its scores say nothing of what is to come.
        let has_not_begun = last == before && known.iter().all(|merit| (merit - last).abs() <= noise);
        has_not_begun || last + left as f64 * (last - before).max(0.0) + noise >= best
    }

    /// Returns whether any range could grow.
    fn grow_past(&mut self, cell: usize) -> bool {
        let before = self.ranges.clone();
        for (axis, range) in self.ranges.iter_mut().enumerate() {
            let position = self.grid.position(cell, axis);
            range.start = range.start.min(position.saturating_sub(1));
            range.end = range.end.max(position + 2).min(self.grid.0[axis].1.len());
        }
        self.ranges != before
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::Value;

    /// The cells that are scored on 9 costs by 3 gammas, beginning with costs 1 to 6, and the best of them.
    fn explored(merit: impl Fn(usize, usize) -> f64) -> (Vec<Option<f64>>, usize) {
        let axes = [("cost".into(), vec![Value::from(0); 9]), ("gamma".into(), vec![Value::from(0); 3])];
        let mut frontier = Frontier::new(Grid(&axes), vec![1..7, 0..3], 10_000);
        let mut merits = vec![None; 27];
        let mut best = None::<usize>;
        while let cells @ [_, ..] = &frontier.next(&merits, best)[..] {
            for &cell in cells {
                merits[cell] = Some(merit(cell / 3, cell % 3));
                best = best.filter(|&best| merits[best] >= merits[cell]).or(Some(cell));
            }
        }
        (merits, best.unwrap())
    }

    #[test]
    fn lines_stop_once_they_fall_away_from_the_best() {
        let (merits, best) = explored(|cost, gamma| 100.0 - 9.0 * (cost.abs_diff(3) + gamma.abs_diff(1)) as f64);
        assert_eq!(best, 3 * 3 + 1);
        assert!(merits[5 * 3..].iter().all(Option::is_none));
    }

    #[test]
    fn a_line_that_begins_flat_goes_on_and_the_grid_grows_past_its_edge() {
        let late = |cost: usize| if cost < 5 { 50.0 } else { 90.0 + cost as f64 };
        let (_, best) = explored(|cost, gamma| if gamma == 0 { late(cost) } else { 80.0 });
        assert_eq!(best, 8 * 3);
    }
}
