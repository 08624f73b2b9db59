//! Numbers with a unit: `62.3 mm`, `15%`, `$1,200`.

use super::cell::{narrowed, number};

const CURRENCY_SIGNS: &str = "$€£¥￥₹₩₽₺₪₫฿₱₴₦¢";
const CURRENCY_CODES: &str =
    "USD EUR GBP JPY CNY RMB CHF CAD AUD NZD INR BRL MXN SEK NOK DKK PLN CZK RUB KRW ZAR Rs kr zł 円 元";
/// Endings that are surely units. Others may be, or may be part of a code such as `12F` or `2nd`.
const MEASURES: &str = "% ‰ ° °c °f nm µm μm um mm cm m km in ft yd mi mg g kg t lb lbs oz ml cl dl l gal ms s sec min h hr hrs \
    day week month year yr hz khz mhz ghz kb mb gb tb w kw kwh v mv ma mah pa hpa kpa bar psi mmhg km/h m/s mph rpm bpm \
    m2 m3 m² m³ sqft cal kcal kj hp cc ppm db k";
/// Anything longer is a phrase.
const LONGEST_UNIT: usize = 12;

/// A cell in two parts. The unit is what stood before and after the digits.
pub struct Amount {
    pub digits: String,
    pub unit: String,
    /// Whether the unit is surely one: it is well known, or stands apart from the digits.
    pub is_measure: bool,
}

impl Amount {
    pub fn of(cell: &str) -> Option<Self> {
        let cell = narrowed(cell);
        // Accountants put a negative amount in brackets.
        let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let text = bracketed.unwrap_or(&cell);
        let first_digit = text.find(|c: char| c.is_ascii_digit())?;
        let before = text[..first_digit].trim_end_matches('.');
        let (digits, after) = split_digits(&text[before.len()..]);
        let currency = before.trim_matches(['-', '+', ' ']);
        let ending = after.trim_start();
        let is_unit = match (currency, ending) {
            ("", "") => false,
            ("", _) => could_be_unit(ending),
            _ => is_currency(currency) && (ending.is_empty() || could_be_unit(ending)),
        };
        if !is_unit {
            return None;
        }
        let sign = if bracketed.is_some() || before.contains('-') { "-" } else { "" };
        let unit = format!("{currency}{}", singular(ending));
        let is_measure = after.starts_with(' ') || !currency.is_empty() || is_well_known(&unit);
        let amount = Self { digits: format!("{sign}{digits}"), unit, is_measure };
        amount.value('.').or_else(|| amount.value(',')).map(|_| amount)
    }

    pub fn value(&self, mark: char) -> Option<f64> {
        number(&self.digits, mark)
    }
}

pub fn is_currency(unit: &str) -> bool {
    // As in `US$` and `R$`.
    let sign = unit.trim_start_matches(|c: char| c.is_ascii_uppercase());
    (sign.chars().count() == 1 && CURRENCY_SIGNS.contains(sign)) || CURRENCY_CODES.split(' ').any(|code| code == unit)
}

pub fn is_well_known(unit: &str) -> bool {
    let lowered = unit.to_lowercase();
    let has_sign = unit.contains(|c| CURRENCY_SIGNS.contains(c));
    has_sign || is_currency(unit) || MEASURES.split(' ').any(|known| known == lowered)
}

/// The number that `text` starts with, and the rest.
fn split_digits(text: &str) -> (&str, &str) {
    let plain = fast_float2::parse_partial::<f64, _>(text).map_or(0, |(_, length)| length);
    let is_part = |c: char| c.is_ascii_digit() || ".,' \u{2019}".contains(c);
    let grouped =
        text[..text.find(|c| !is_part(c)).unwrap_or(text.len())].trim_end_matches(|c: char| !c.is_ascii_digit());
    text.split_at(plain.max(grouped.len()))
}

fn could_be_unit(ending: &str) -> bool {
    let is_sign = |c: char| c.is_alphabetic() || "%‰°℃℉".contains(c) || CURRENCY_SIGNS.contains(c);
    let without_power =
        ending.strip_suffix(['2', '3']).filter(|base| base.ends_with(['m', 't', 's'])).unwrap_or(ending);
    ending.starts_with(is_sign)
        && ending.chars().count() <= LONGEST_UNIT
        && without_power.chars().all(|c| is_sign(c) || "/. ²³".contains(c))
}

/// `1 year` and `2 years` have one unit, but `1 m` and `2 ms` do not.
fn singular(ending: &str) -> &str {
    const SHORTEST_WORD: usize = 3;
    let is_word = |stem: &&str| stem.len() >= SHORTEST_WORD && stem.bytes().all(|byte| byte.is_ascii_lowercase());
    ending.strip_suffix('s').filter(is_word).unwrap_or(ending)
}
