//! Parameters from a command line, for the project's programs.

use std::ffi::OsString;

use super::read::{Fallback, decode, quoted};
use crate::error::{Code, Result, fail};
use crate::methods::{method, methods};
use crate::params::{Kind, Params, Value, canonical, nearest_name};

const TRUTH_WORDS: [&str; 8] = ["true", "false", "yes", "no", "on", "off", "1", "0"];

/// Takes every `--NAME VALUE` and `--NAME=VALUE` out of `words`, but for the program's own `options`, and returns
/// them with the words that are left.
///
/// A flag needs no value. A value may be negative, and that of an array may be `@FILE`.
pub fn take_params(words: impl IntoIterator<Item = OsString>, options: &[&str]) -> Result<(Params, Vec<OsString>)> {
    let words: Vec<OsString> = words.into_iter().collect();
    let chosen = method(named_method(&words).unwrap_or("c-svc"))?;
    let mut params = Params::default();
    let mut rest = Vec::new();
    let mut words = words.into_iter().peekable();
    while let Some(word) = words.next() {
        if word == "--" {
            rest.extend([word].into_iter().chain(words));
            break;
        }
        let Some((name, attached)) = long_option(&word).filter(|(name, _)| !options.contains(name)) else {
            rest.push(word);
            continue;
        };
        let name = canonical(name);
        // A search may go over several methods, so another method's parameter is refused only when it is used.
        let mut declared = chosen.parameters().into_iter().chain(methods().flat_map(|method| method.parameters()));
        let kind = match declared.find(|parameter| parameter.name() == name) {
            Some(parameter) => parameter.kind(),
            None if name == "method" => Kind::Text,
            None => {
                let own = chosen.parameters().into_iter().map(|parameter| parameter.name());
                let hint = nearest_name(
                    &name,
                    own.chain(["method"]).map(|name| -> &str { name }).chain(options.iter().copied()),
                );
                fail!(UnknownName, "{} has no parameter '{name}'{hint}", chosen.name());
            }
        };
        let is_value = |next: &OsString| match kind {
            Kind::Flag => TRUTH_WORDS.iter().any(|truth| next.eq_ignore_ascii_case(truth)),
            _ => long_option(next).is_none(),
        };
        let text = attached.map(String::from).or_else(|| Some(words.next_if(is_value)?.to_string_lossy().into()));
        let value = match (kind, text) {
            (Kind::Flag, None) => true.into(),
            (_, None) => fail!(BadValue, "--{name} needs a value"),
            (Kind::Array, Some(text)) if text.starts_with('@') => numbers_in(&text[1..])?,
            (_, Some(text)) => Value::Text(text),
        };
        params.set(&name, value);
    }
    Ok((params, rest))
}

/// The name in `--name` or `--name=value`, and that value.
fn long_option(word: &OsString) -> Option<(&str, Option<&str>)> {
    let body = word.to_str()?.strip_prefix("--")?;
    Some(body.split_once('=').map_or((body, None), |(name, value)| (name, Some(value))))
}

fn named_method(words: &[OsString]) -> Option<&str> {
    let name_at = |(at, word)| match long_option(word)? {
        ("method", attached) => attached.or_else(|| words.get(at + 1).map(OsString::as_os_str)?.to_str()),
        _ => None,
    };
    words.iter().take_while(|word| *word != "--").enumerate().filter_map(name_at).last()
}

/// The numbers of a file, in reading order, between commas, semicolons or white space.
fn numbers_in(path: &str) -> Result<Value> {
    let bytes = std::fs::read(path).map_err(|error| Code::CannotRead.error(format!("cannot read {path}: {error}")))?;
    let text = decode(&bytes, None, Fallback::Windows1252, &mut Vec::new()).map_err(|error| error.at(path))?.content;
    let mut numbers = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let content = line.split('#').next().unwrap_or(line);
        for word in content.split([',', ';', ' ', '\t']).filter(|word| !word.is_empty()) {
            match word.parse::<f64>() {
                Ok(value) if value.is_finite() => numbers.push(value),
                _ => fail!(BadValue, "{path}: line {number}: {} is not a finite number", quoted(word)),
            }
        }
    }
    Ok(Value::Array(numbers))
}
