//! Dates, times of day and timestamps.

use chrono::{DateTime, Datelike, Month, NaiveDate, NaiveTime, Timelike};

use super::cell::narrowed;
use crate::data::DateOrder;

/// 1970-01-01, counted from 0001-01-01.
const EPOCH: i32 = 719_163;
const SECONDS_PER_HOUR: f64 = 3600.0;
const HOURS_PER_DAY: f64 = 24.0;
/// A year of two digits is in the 1900s from here on, as in POSIX.
const CENTURY_PIVOT: u32 = 69;

/// What a cell says of when.
#[derive(Clone, Copy)]
pub enum Moment {
    /// Hours since midnight.
    Time(f64),
    /// Days since 1970 if the day comes before the month, and if it comes after. They are equal in a form that
    /// leaves no doubt, and at least one exists.
    Date { day_first: Option<f64>, month_first: Option<f64> },
}

impl Moment {
    pub fn of(cell: &str) -> Option<Self> {
        let cell = narrowed(cell);
        let time_start = cell.find(':').map(|colon| cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (date, time) = cell.split_at(time_start.unwrap_or(cell.len()));
        let hours = if time.is_empty() { 0.0 } else { hours(time)? };
        if date.is_empty() {
            return time_start.map(|_| Self::Time(hours));
        }
        let date = if time.is_empty() { date } else { date.strip_suffix([' ', 'T'])? };
        let [day_first, month_first] = readings(date)?.map(|(year, month, day)| {
            let days = NaiveDate::from_ymd_opt(year as i32, month, day)?.num_days_from_ce() - EPOCH;
            Some(f64::from(days) + hours / HOURS_PER_DAY)
        });
        day_first.or(month_first).map(|_| Self::Date { day_first, month_first })
    }

    pub fn days(self, order: Option<DateOrder>) -> Option<f64> {
        let Self::Date { day_first, month_first } = self else { return None };
        match order {
            Some(DateOrder::DayFirst) => day_first,
            Some(DateOrder::MonthFirst) => month_first,
            None => day_first.filter(|_| day_first == month_first),
        }
    }
}

/// Days since 1970 as a date, with the time of day if that is not midnight. `None` beyond the calendar.
pub fn written(days: f64) -> Option<String> {
    let milliseconds = (days * HOURS_PER_DAY * SECONDS_PER_HOUR * 1000.0).round() as i64;
    let moment = DateTime::from_timestamp_millis(milliseconds)?.naive_utc();
    Some(if days.fract() == 0.0 { moment.date().to_string() } else { moment.to_string() })
}

/// The year that two digits stand for.
pub fn in_century(year: u32) -> u32 {
    year + if year < CENTURY_PIVOT { 2000 } else { 1900 }
}

/// A field of so many digits.
fn whole(field: &str, lengths: &[usize]) -> Option<u32> {
    let is_digits = lengths.contains(&field.len()) && field.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| field.parse().ok())?
}

/// The year, month and day, read with the day first and with the month first.
fn readings(date: &str) -> Option<[(u32, u32, u32); 2]> {
    let mut fields = date.split(['-', '/', '.', ' ', ',', '年', '月', '日']).filter(|field| !field.is_empty());
    let (first, second, third) = (fields.next()?, fields.next()?, fields.next());
    if fields.next().is_some() {
        return None;
    }
    let small = |field: &str| whole(field, &[1, 2]);
    let named = |field: &str| field.parse::<Month>().ok().map(|month| month.number_from_month());
    let certain = |year, month, day| Some([(year, month, day); 2]);
    let Some(third) = third else {
        // A month alone stands for its first day.
        return match named(first) {
            Some(month) => certain(whole(second, &[4])?, month, 1),
            None if date.contains(['.', ',', ' ']) => None,
            None => certain(whole(first, &[4])?, whole(second, &[2])?, 1),
        };
    };
    if let Some(year) = whole(first, &[4]) {
        return certain(year, small(second).or_else(|| named(second))?, small(third)?);
    }
    let year = whole(third, &[4]).or_else(|| whole(third, &[2]).map(in_century))?;
    match (named(first), named(second)) {
        (Some(month), _) => certain(year, month, small(second)?),
        (_, Some(month)) => certain(year, month, small(first)?),
        // Neither a version such as 1.2.10, nor a row of numbers.
        _ if date.contains('.') && date.len() < "01.02.21".len() => None,
        _ if !date.contains(['-', '/', '.']) => None,
        _ => Some([(year, small(second)?, small(first)?), (year, small(first)?, small(second)?)]),
    }
}

/// Hours since midnight; in UTC, if the time has a zone.
fn hours(time: &str) -> Option<f64> {
    let (clock, rest) =
        time.split_at(time.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(time.len()));
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    let mut fields = clock.splitn(3, ':');
    let mut hour = whole(fields.next()?, &[1, 2])?;
    let minute = whole(fields.next()?, &[2])?;
    let second = fields.next().map_or(Some(0), |field| whole(field, &[2]))?;

    let rest = rest.trim_start().to_ascii_uppercase();
    let zone = match rest.strip_prefix("AM").or_else(|| rest.strip_prefix("PM")) {
        Some(zone) if hour <= 12 => {
            hour = hour % 12 + if rest.starts_with('P') { 12 } else { 0 };
            zone
        }
        _ => &rest,
    };
    let seconds = NaiveTime::from_hms_opt(hour, minute, second)?.num_seconds_from_midnight();
    let fraction: f64 = fast_float2::parse(format!("0.{fraction}")).ok()?;
    Some((f64::from(seconds) + fraction) / SECONDS_PER_HOUR - hours_east(zone.trim_start())?)
}

fn hours_east(zone: &str) -> Option<f64> {
    let offset = ["Z", "UTC", "GMT"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    if offset.is_empty() {
        return Some(0.0);
    }
    let digits = offset.strip_prefix(['+', '-'])?.replace(':', "");
    let hours = match whole(&digits, &[4]) {
        Some(both) => f64::from(both / 100) + f64::from(both % 100) / 60.0,
        None => f64::from(whole(&digits, &[1, 2])?),
    };
    Some(if offset.starts_with('-') { -hours } else { hours })
}
