//! The stable codes of refusals. docs/codes.md says what each means.
//!
//! An [`Error`]'s variants are promised to hold one string, so that string carries the code: `text [code]`.

use super::Error;

macro_rules! codes {
    ($($kind:ident { $($code:ident = $name:literal,)+ })+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Code {
            $($($code,)+)+
        }

        impl Code {
            pub const ALL: &[Self] = &[$($(Self::$code,)+)+];

            pub fn name(self) -> &'static str {
                match self {
                    $($(Self::$code => $name,)+)+
                }
            }

            /// The refusal with this code and these words.
            #[cold]
            pub fn error(self, text: String) -> Error {
                let tagged = tagged(&text, self.name());
                match self {
                    $($(Self::$code)|+ => Error::$kind(tagged),)+
                }
            }
        }
    };
}

codes! {
    Parameter {
        UnknownName = "unknown-name",
        BadValue = "bad-value",
        ConflictingParameters = "conflicting-parameters",
        DoesNotSuitData = "does-not-suit-data",
        InfeasibleNu = "infeasible-nu",
        Infeasible = "infeasible",
        BadFolds = "bad-folds",
        BadArgument = "bad-argument",
    }
    Data {
        NoRows = "no-rows",
        NoLabels = "no-labels",
        TooFewClasses = "too-few-classes",
        TooManyClasses = "too-many-classes",
        BadLabel = "bad-label",
        NotFinite = "not-finite",
        NegativeFeature = "negative-feature",
        BadIndex = "bad-index",
        BadRow = "bad-row",
        WrongShape = "wrong-shape",
        WrongCoding = "wrong-coding",
        TooLarge = "too-large",
        Degenerate = "degenerate",
        BadText = "bad-text",
        BadSyntax = "bad-syntax",
        BadCell = "bad-cell",
        BadColumn = "bad-column",
    }
    Format {
        NotAModel = "not-a-model",
        NewerModel = "newer-model",
        RanksDisagree = "ranks-disagree",
        DamagedModel = "damaged-model",
    }
    Io {
        CannotRead = "cannot-read",
        CannotWrite = "cannot-write",
    }
    Unsupported {
        CannotExport = "cannot-export",
        NoProbabilities = "no-probabilities",
        NoSuchArray = "no-such-array",
        NotAcrossRanks = "not-across-ranks",
        NotBuilt = "not-built",
        Internal = "internal",
        NotOffered = "not-offered",
    }
    OutOfMemory {
        OutOfMemory = "out-of-memory",
    }
    Numerical {
        Singular = "singular",
        SolverFailed = "solver-failed",
        Overflow = "overflow",
    }
}

pub fn tagged(text: &str, code: &str) -> String {
    format!("{text} [{code}]")
}

/// The text, and its code if that is one of the `known`.
pub fn untagged(tagged: &str, mut known: impl Iterator<Item = &'static str>) -> (&str, Option<&'static str>) {
    let parts = tagged.strip_suffix(']').and_then(|rest| rest.rsplit_once(" ["));
    let found = parts.and_then(|(text, tag)| Some((text, Some(known.find(|&code| code == tag)?))));
    found.unwrap_or((tagged, None))
}
