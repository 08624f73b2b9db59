//! A table's columns as rows, for solvers that move one feature's weight at a time.

use super::row::Row;
use super::rows::Rows;
use super::storage::{Form, Storage, WORK_PER_ENTRY};
use crate::error::Result;
use crate::runtime::{Context, memory};

const WHAT: &str = "a copy of the rows by columns";
/// The dense columns in one task: a cache line of each row.
const COLUMNS_PER_TASK: usize = 8;
/// Sparse columns are filled by at most so many tasks, each of which looks at every row.
const MOST_BANDS: usize = 8;
const ENTRIES_PER_BAND: usize = 1 << 17;

impl Rows {
    pub fn transposed(&self, context: &Context) -> Result<Self> {
        let (rows, width) = (self.width(), self.len());
        Ok(Self::new(match self.form() {
            Form::Sparse => self.sparse_transposed(context)?,
            Form::Double => Storage::Dense { rows, width, values: self.dense_transposed(|value| value, context)? },
            Form::Single => {
                Storage::Single { rows, width, values: self.dense_transposed(|value| value as f32, context)? }
            }
        }))
    }

    fn dense_transposed<V: memory::Number + Send>(&self, convert: fn(f64) -> V, context: &Context) -> Result<Vec<V>> {
        let mut values = memory::zeroed(self.len() * self.width(), WHAT)?;
        let work = WORK_PER_ENTRY * values.len();
        context.for_each(values.chunks_mut(COLUMNS_PER_TASK * self.len()).enumerate(), work, |(task, values)| {
            let mut piece = [0.0; COLUMNS_PER_TASK];
            for (index, row) in self.iter().enumerate() {
                row.copy_to(task * COLUMNS_PER_TASK, &mut piece);
                values[index..]
                    .iter_mut()
                    .step_by(self.len())
                    .zip(piece)
                    .for_each(|(out, value)| *out = convert(value));
            }
        });
        Ok(values)
    }

    fn sparse_transposed(&self, context: &Context) -> Result<Storage> {
        let mut starts = memory::filled(0, self.width() + 1, WHAT)?;
        self.iter().for_each(|row| row.for_each(|column, _| starts[column + 1] += 1));
        (0..self.width()).for_each(|column| starts[column + 1] += starts[column]);
        let entries = starts[self.width()];
        let mut numbers: Vec<u32> = memory::zeroed(entries, WHAT)?;
        let mut values: Vec<f64> = memory::zeroed(entries, WHAT)?;

        let bands = (entries / ENTRIES_PER_BAND).clamp(1, MOST_BANDS);
        let edge = |band: usize| starts.partition_point(|&start| start < band * entries / bands);
        let (mut numbers_left, mut values_left) = (&mut numbers[..], &mut values[..]);
        let tasks = (0..bands).map(|band| {
            let own = edge(band)..edge(band + 1);
            let len = starts[own.end] - starts[own.start];
            (own, numbers_left.split_off_mut(..len).zip(values_left.split_off_mut(..len)))
        });
        context.for_each(tasks, 2 * WORK_PER_ENTRY * entries, |(own, places)| {
            let (numbers, out) = places.expect("the starts count every entry");
            let mut next = Vec::from_iter(starts[own.clone()].iter().map(|start| start - starts[own.start]));
            for (row, number) in self.iter().zip(0..) {
                let Row::Sparse { columns, values } = row else { unreachable!("the rows are sparse") };
                let first = columns.partition_point(|&column| (column as usize) < own.start);
                for (&column, &value) in columns[first..].iter().zip(&values[first..]) {
                    let Some(place) = next.get_mut(column as usize - own.start) else { break };
                    (numbers[*place], out[*place]) = (number, value);
                    *place += 1;
                }
            }
        });
        Ok(Storage::Sparse { width: self.len(), starts, columns: numbers, values })
    }
}
