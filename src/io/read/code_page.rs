//! Guesses the encoding of text that is not Unicode.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    EUC_KR, Encoding, GBK, ISO_8859_2, ISO_8859_4, ISO_8859_5, ISO_8859_8, ISO_8859_13, WINDOWS_1250, WINDOWS_1251,
    WINDOWS_1252, WINDOWS_1254, WINDOWS_1255, WINDOWS_1257, WINDOWS_1258,
};

/// A few accented letters cannot tell these apart, so all are read as the commonest.
static LATIN: [&Encoding; 8] =
    [WINDOWS_1252, WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];

/// What to take a file for that is not UTF-8 and does not say what it is.
#[derive(Clone, Copy)]
pub enum Fallback {
    Detect,
    /// This encoding if the bytes are valid in it.
    Prefer(&'static Encoding),
    Windows1252,
}

/// The encoding of bytes that gave `as_utf8` with faults. If they seem to be damaged UTF-8, any other guess is the error.
pub fn code_page(
    bytes: &[u8],
    as_utf8: &str,
    fallback: Fallback,
) -> Result<&'static Encoding, Option<&'static Encoding>> {
    let fits = |encoding: &&'static Encoding| !encoding.decode_without_bom_handling(bytes).1;
    let guess = match fallback {
        Fallback::Windows1252 => None,
        Fallback::Prefer(encoding) if fits(&encoding) => Some(encoding),
        _ => Some(detect(bytes)).filter(|guess| !LATIN.contains(guess)).filter(fits),
    };
    // Two-byte encodings form some valid UTF-8 by chance.
    let faults = as_utf8.matches(char::REPLACEMENT_CHARACTER).count();
    let valid = as_utf8.chars().filter(|c| !c.is_ascii()).count() - faults;
    match guess {
        Some(guess) if valid < faults => Ok(guess),
        None if valid == 0 => Ok(WINDOWS_1252),
        _ => Err(guess),
    }
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    // Enough text to judge by, at a cost that does not grow with the file.
    const SAMPLE_BYTES: usize = 1 << 16;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut fed = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii()) {
        detector.feed(line, false);
        fed += line.len();
        if fed > SAMPLE_BYTES {
            break;
        }
    }
    // One letter says nothing.
    let is_telling = bytes.iter().filter(|byte| !byte.is_ascii()).nth(1).is_some();
    let guess = if is_telling { detector.guess(None, Utf8Detection::Deny) } else { WINDOWS_1252 };
    by_shape(bytes, guess).unwrap_or(guess)
}

/// A table may hold only a few different words, which are too few for the detector. Its verdict stands unless it is
/// one that it gives when at a loss, or the bytes cannot be words of that script. Their ranges then decide.
fn by_shape(bytes: &[u8], guess: &'static Encoding) -> Option<&'static Encoding> {
    const FEW_WORDS: usize = 24;
    /// Of Chinese characters, half lie where Korean syllables do, so this many there are no chance.
    const TELLING_SYLLABLES: usize = 5;
    let mut words = BTreeSet::new();
    for word in bytes.split(u8::is_ascii).filter(|word| !word.is_empty()) {
        if words.insert(word) && words.len() > FEW_WORDS {
            return None;
        }
    }
    let mut pairs = BTreeSet::new();
    pairs.extend(words.iter().flat_map(|word| word.chunks(2)));
    let leads_within = |last: u8| {
        pairs.len() > 1 && pairs.iter().all(|pair| matches!(pair, [lead, 0xa1..=0xfe] if (0xb0..=last).contains(lead)))
    };
    let is_cyrillic = |word: &&[u8]| word.iter().all(|&byte| byte >= 0xc0 || byte == 0xa8 || byte == 0xb8);
    let is_at_a_loss = LATIN.contains(&guess) || guess == ISO_8859_5;
    // Five Hebrew letters have a form that only ends a word.
    let has_final_within = |word: &&[u8]| {
        word.len() > 2 && word[1..word.len() - 1].iter().any(|byte| b"\xea\xed\xef\xf3\xf5".contains(byte))
    };
    let is_false_hebrew = [WINDOWS_1255, ISO_8859_8].contains(&guess) && words.iter().any(has_final_within);
    if leads_within(0xc8) && (is_at_a_loss || guess == EUC_KR || (guess == GBK && pairs.len() >= TELLING_SYLLABLES)) {
        Some(EUC_KR)
    } else if leads_within(0xd7) && (is_at_a_loss || guess == EUC_KR) {
        Some(GBK)
    } else {
        ((is_at_a_loss || is_false_hebrew) && words.iter().all(is_cyrillic) && words.iter().any(|word| word.len() > 2))
            .then_some(WINDOWS_1251)
    }
}
