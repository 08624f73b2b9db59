//! The kinds of intercept that a linear function can have.

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Intercept {
    #[default]
    Free,
    /// The weight of one more feature, which has this value in every row, times that value.
    Penalised(f64),
    None,
}

impl Intercept {
    /// What the constant feature adds to each value of the linear kernel. A free intercept is no such feature.
    pub fn squared_constant(self) -> Option<f64> {
        match self {
            Self::Free => None,
            Self::Penalised(constant) => Some(constant * constant),
            Self::None => Some(0.0),
        }
    }
}
