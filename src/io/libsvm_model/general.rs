//! C's `%g`, whatever the locale.

use std::fmt;
use std::io::{Cursor, Write};

/// Shows a number as `%.Ng` does, for a count of significant digits from 1 to 17.
#[derive(Debug, Clone, Copy)]
pub struct General(pub f64, pub usize);

impl General {
    /// C's default for `%g`.
    pub const BRIEF: usize = 6;
    /// Enough digits for any `f64` to be read back exactly.
    pub const EXACT: usize = 17;
}

/// Room for a number in scientific notation: 17 digits, a point, and an exponent of up to five characters.
const LONGEST_TEXT: usize = 32;

impl fmt::Display for General {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(number, precision) = *self;
        let size = number.abs();
        if number.is_sign_negative() {
            formatter.write_str("-")?;
        }
        if !size.is_finite() {
            return formatter.write_str(if size.is_nan() { "nan" } else { "inf" });
        }
        let whole = size as u64;
        if whole as f64 == size && whole < 10_u64.pow(precision as u32) {
            return write!(formatter, "{whole}");
        }

        let mut buffer = Cursor::new([0; LONGEST_TEXT]);
        write!(buffer, "{size:.*e}", precision - 1).map_err(|_| fmt::Error)?;
        let scientific = str::from_utf8(&buffer.get_ref()[..buffer.position() as usize]).map_err(|_| fmt::Error)?;
        let (digits, exponent) = scientific.split_once('e').ok_or(fmt::Error)?;
        let exponent: i32 = exponent.parse().map_err(|_| fmt::Error)?;
        let first = &digits[..1];
        let rest = digits.get(2..).unwrap_or("").trim_end_matches('0');
        let places = exponent.unsigned_abs() as usize;
        match exponent {
            -4..0 => write!(formatter, "0.{}{first}{rest}", &"000"[..places - 1]),
            0.. if places < precision && rest.len() <= places => write!(formatter, "{first}{rest:0<places$}"),
            0.. if places < precision => write!(formatter, "{first}{}.{}", &rest[..places], &rest[places..]),
            _ if rest.is_empty() => write!(formatter, "{first}e{exponent:+03}"),
            _ => write!(formatter, "{first}.{rest}e{exponent:+03}"),
        }
    }
}
