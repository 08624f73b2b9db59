//! The patterns of Java's `SimpleDateFormat`, in which ARFF declares its dates.

use chrono::{Month, NaiveDate};

use super::date::{Moment, in_century};

const LETTERS: &str = "yYMLdDEaHkKhmsSzZX";

pub struct DatePattern(Vec<Part>);

enum Part {
    Text(char),
    /// A letter, and how often it stands.
    Field(char, usize),
}

#[derive(Default)]
struct Fields<'a> {
    year: Option<u32>,
    month: Option<u32>,
    day: Option<u32>,
    day_of_year: Option<u32>,
    hour: u32,
    is_afternoon: bool,
    minute: u32,
    second: u32,
    millisecond: u32,
    zone: &'a str,
}

impl DatePattern {
    /// The error is a letter that is not read here.
    pub fn new(pattern: &str) -> Result<Self, char> {
        let mut parts = Vec::new();
        let mut is_quoted = false;
        let mut characters = pattern.chars().peekable();
        while let Some(character) = characters.next() {
            if character == '\'' && characters.next_if_eq(&'\'').is_none() {
                is_quoted = !is_quoted;
            } else if is_quoted || !character.is_ascii_alphabetic() {
                parts.push(Part::Text(character));
            } else if LETTERS.contains(character) {
                let repeats = std::iter::from_fn(|| characters.next_if_eq(&character)).count();
                parts.push(Part::Field(character, 1 + repeats));
            } else {
                return Err(character);
            }
        }
        Ok(Self(parts))
    }

    /// The cell in ISO form, if it fits the pattern.
    pub fn in_iso_form(&self, cell: &str) -> Option<String> {
        let mut fields = Fields::default();
        let mut rest = cell;
        for (place, part) in self.0.iter().enumerate() {
            rest = match *part {
                Part::Text(character) => rest.strip_prefix(character)?,
                Part::Field(letter, count) => {
                    // Only where numbers abut does the pattern say how many digits each has.
                    let abuts = matches!(self.0.get(place + 1), Some(Part::Field(..)));
                    fields.read(letter, count, abuts, rest.trim_start())?
                }
            };
        }
        fields.written().filter(|text| rest.is_empty() && Moment::of(text).is_some())
    }
}

impl<'a> Fields<'a> {
    /// Takes one field from the start of the text, and returns the rest.
    fn read(&mut self, letter: char, count: usize, abuts: bool, text: &'a str) -> Option<&'a str> {
        let run = |holds: fn(char) -> bool| text.split_at(text.find(|c| !holds(c)).unwrap_or(text.len()));
        let (word, after_word) = run(char::is_alphabetic);
        match letter {
            'M' | 'L' if count > 2 => self.month = Some(word.parse::<Month>().ok()?.number_from_month()),
            'a' => self.is_afternoon = ["am", "pm"].iter().position(|half| word.eq_ignore_ascii_case(half))? == 1,
            'E' => {}
            'z' | 'Z' | 'X' => {
                let (zone, rest) = run(|c| c.is_ascii_alphanumeric() || "+-:".contains(c));
                self.zone = zone;
                return Some(rest);
            }
            _ => {
                let length = run(|c| c.is_ascii_digit()).0.len().min(if abuts { count } else { usize::MAX });
                let number: u32 = text[..length].parse().ok()?;
                match letter {
                    'y' | 'Y' => self.year = Some(if count <= 2 && length == 2 { in_century(number) } else { number }),
                    'M' | 'L' => self.month = Some(number),
                    'd' => self.day = Some(number),
                    'D' => self.day_of_year = Some(number),
                    'h' if number == 12 => self.hour = 0,
                    'k' if number == 24 => self.hour = 0,
                    'm' => self.minute = number,
                    's' => self.second = number,
                    'S' => self.millisecond = Some(number).filter(|&number| number < 1000)?,
                    _ => self.hour = number,
                }
                return Some(&text[length..]);
            }
        }
        Some(after_word)
    }

    fn written(&self) -> Option<String> {
        let hour = if self.is_afternoon && self.hour < 12 { self.hour + 12 } else { self.hour };
        let time = format!("{hour:02}:{:02}:{:02}.{:03}{}", self.minute, self.second, self.millisecond, self.zone);
        if self.year.or(self.month).or(self.day).or(self.day_of_year).is_none() {
            return Some(time);
        }
        let year = self.year.unwrap_or(1970).try_into().ok()?;
        let date = match self.day_of_year {
            Some(day) => NaiveDate::from_yo_opt(year, day),
            None => NaiveDate::from_ymd_opt(year, self.month.unwrap_or(1), self.day.unwrap_or(1)),
        };
        Some(format!("{} {time}", date?))
    }
}
