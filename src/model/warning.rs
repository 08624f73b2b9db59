//! What makes a model doubtful: a sentence for people, and a stable code for programs.

use serde::{Deserialize, Serialize};

use crate::error::{tagged, untagged};

macro_rules! concerns {
    ($($concern:ident = $code:literal,)+) => {
        /// docs/warnings.md says when each is raised.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Concern {
            $($concern,)+
        }

        impl Concern {
            pub const ALL: &[Self] = &[$(Self::$concern,)+];

            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$concern => $code,)+
                }
            }
        }
    };
}

concerns! {
    UnequalRanges = "unequal-ranges",
    NoSupportVectors = "no-support-vectors",
    ExplainsLittle = "explains-little",
    PredictsOneClass = "predicts-one-class",
    PredictsFewClasses = "predicts-few-classes",
    NoMargin = "no-margin",
    GammaTooLarge = "gamma-too-large",
    NotSymmetric = "not-symmetric",
    NoInformation = "no-information",
    MeasurementsAsClasses = "measurements-as-classes",
    ClassOfOneRow = "class-of-one-row",
    Distances = "distances",
    ClassInOneFold = "class-in-one-fold",
    FlagsNoRow = "flags-no-row",
    OnlyAConstant = "only-a-constant",
    NormalLabelAssumed = "normal-label-assumed",
    NoConvergence = "no-convergence",
    PairsOfWideRows = "pairs-of-wide-rows",
    CommonPositive = "common-positive",
    WorseThanLinear = "worse-than-linear",
    FewRowsForWeights = "few-rows-for-weights",
}

/// The code of a warning in a model that was saved without codes.
const UNKNOWN: &str = "unknown";

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Warning {
    pub concern: Concern,
    pub text: String,
}

impl Concern {
    pub fn warning(self, text: impl Into<String>) -> Warning {
        Warning { concern: self, text: text.into() }
    }
}

/// As callers get them. A file holds each as `text [code]`, which every release can show.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<String>", into = "Vec<String>")]
pub struct Warnings {
    pub texts: Vec<String>,
    pub codes: Vec<&'static str>,
}

impl Warnings {
    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    /// Those that have a code.
    pub fn iter(&self) -> impl Iterator<Item = Warning> {
        let concern = |code: &str| Concern::ALL.iter().find(|concern| concern.code() == code);
        self.texts.iter().zip(&self.codes).filter_map(move |(text, code)| Some(concern(code)?.warning(text)))
    }
}

impl Extend<Warning> for Warnings {
    fn extend<I: IntoIterator<Item = Warning>>(&mut self, warnings: I) {
        for Warning { concern, text } in warnings {
            self.texts.push(text);
            self.codes.push(concern.code());
        }
    }
}

impl FromIterator<Warning> for Warnings {
    fn from_iter<I: IntoIterator<Item = Warning>>(warnings: I) -> Self {
        let mut all = Self::default();
        all.extend(warnings);
        all
    }
}

impl From<Vec<String>> for Warnings {
    fn from(saved: Vec<String>) -> Self {
        let parts = saved.iter().map(|saved| untagged(saved, Concern::ALL.iter().map(|concern| concern.code())));
        let (texts, codes) = parts.map(|(text, code)| (text.to_owned(), code.unwrap_or(UNKNOWN))).unzip();
        Self { texts, codes }
    }
}

impl From<Warnings> for Vec<String> {
    fn from(Warnings { texts, codes }: Warnings) -> Self {
        let saved = |(text, code): (String, &str)| if code == UNKNOWN { text } else { tagged(&text, code) };
        texts.into_iter().zip(codes).map(saved).collect()
    }
}
