//! What depends on the release of LIBSVM that a caller was written for.

use crate::classes::ClassOrder;

/// A `LIBSVM_VERSION`: 337 is release 3.37.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub i32);

impl Version {
    pub const LATEST: Self = Self(337);
    const FIRST_WITH_POSITIVE_FIRST: Self = Self(317);
    const FIRST_WITH_DENSITY_MARKS: Self = Self(330);

    pub fn class_order(self) -> ClassOrder {
        if self >= Self::FIRST_WITH_POSITIVE_FIRST { ClassOrder::PositiveFirst } else { ClassOrder::FirstSeen }
    }

    /// Whether its one-class models can give probabilities.
    pub const fn has_density_marks(self) -> bool {
        self.0 >= Self::FIRST_WITH_DENSITY_MARKS.0
    }
}
