//! The lists of scorers and transforms. A new shape is its own file and one line here.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::data::Rows;
use crate::error::Result;
use crate::linalg;
use crate::runtime::Context;

/// Turns rows into decision values. Rows may be narrower or wider than the training rows were.
pub trait Scoring {
    /// The number of values for each row.
    fn outputs(&self) -> usize;

    /// Overwrites `out` with the values, row by row.
    fn score(&self, rows: &Rows, out: &mut [f64], context: &Context) -> Result<()>;

    /// Checks a shape that came from a file, so that scoring cannot go out of bounds.
    fn check(&self) -> Result<()>;

    /// Copies any training rows that it shares, so that the training data can be freed. It has no default, so that
    /// no new shape can forget.
    fn detach(&mut self, context: &Context) -> Result<()>;

    /// The values as a new matrix.
    fn scores(&self, rows: &Rows, context: &Context) -> Result<Array2<f64>> {
        let mut scores = linalg::zeros(rows.len(), self.outputs(), "decision values")?;
        self.score(rows, scores.as_slice_mut().expect("a new matrix is row-major"), context)?;
        Ok(scores)
    }
}

/// Turns rows into other rows. Rows may be narrower or wider than the training rows were.
pub trait Mapping {
    fn apply(&self, rows: &Rows, context: &Context) -> Result<Rows>;

    /// As [`Scoring::check`].
    fn check(&self) -> Result<()>;

    /// As [`Scoring::detach`].
    fn detach(&mut self, context: &Context) -> Result<()>;
}

/// An enum of shapes that derefs to their common trait.
macro_rules! shapes {
    ($name:ident: $trait:ident { $($variant:ident($shape:ty),)+ }) => {
        #[derive(Debug, Clone, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name {
            $($variant(Box<$shape>),)+
        }

        $(impl From<$shape> for $name {
            fn from(shape: $shape) -> Self {
                Self::$variant(Box::new(shape))
            }
        })+

        impl std::ops::Deref for $name {
            type Target = dyn $trait;

            fn deref(&self) -> &Self::Target {
                match self {
                    $(Self::$variant(shape) => &**shape,)+
                }
            }
        }

        impl std::ops::DerefMut for $name {
            fn deref_mut(&mut self) -> &mut Self::Target {
                match self {
                    $(Self::$variant(shape) => &mut **shape,)+
                }
            }
        }
    };
}

shapes!(Scorer: Scoring {
    Coded(super::CodedBank),
    CodedParts(super::CodedParts),
    Expansion(super::Expansion),
    Linear(super::LinearBank),
    Mapped(super::Mapped),
    Gated(super::Gated),
    Regions(super::Regions),
    Matrix(super::MatrixExpansion),
    Stack(super::Stack),
});

shapes!(Transform: Mapping {
    Fourier(crate::kernel::low_rank::FourierMap),
    Landmarks(crate::kernel::low_rank::LandmarkMap),
    Layer(super::Layer),
    Projection(super::Projection),
});
