//! A column that came in memory. Numbers are written as text only if something asks for their text.

use std::cell::OnceCell;

use super::date::written;

pub enum Held {
    Text(Vec<Box<str>>),
    /// NaN is a gap. Dates are days since 1970.
    Numbers {
        values: Vec<f64>,
        are_dates: bool,
        texts: OnceCell<Vec<Box<str>>>,
    },
}

impl Held {
    /// The cell as a file with this decimal mark would have it.
    pub fn text(&self, row: usize, mark: char) -> &str {
        match self {
            Self::Text(texts) => &texts[row],
            Self::Numbers { values, .. } if values[row].is_nan() => "",
            Self::Numbers { values, are_dates, texts } => {
                let write = |&value: &f64| {
                    let date = if *are_dates { written(value) } else { None };
                    date.unwrap_or_else(|| value.to_string().replace('.', mark.encode_utf8(&mut [0; 4]))).into()
                };
                &texts.get_or_init(|| values.iter().map(write).collect())[row]
            }
        }
    }
}
