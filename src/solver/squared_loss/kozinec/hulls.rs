//! The shortest vector `w` that is a sum of one point from each of one or two convex hulls.
//!
//! The corners are `z_i = y_i phi(x_i)`. With a hull for each class, `w` joins the classes' nearest points. With one
//! hull for all rows, `phi` gains a constant feature that stands for the intercept.

use crate::solver::dual::pair_step;

/// A squared length below this share of its parts is rounding error.
const VANISHING: f64 = 1e-13;

pub struct Hulls<'a> {
    signs: &'a [f64],
    /// Added to each row's own kernel value.
    shifts: Vec<f64>,
    count: usize,
    /// Each corner's share in its hull's point.
    shares: Vec<f64>,
    /// Of each hull's point with every corner.
    corner_products: [Vec<f64>; 2],
    /// Of the two points with each other.
    products: [[f64; 2]; 2],
}

/// Where the best margin lies, and the corner that sets the lower end.
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
    pub worst: usize,
}

impl<'a> Hulls<'a> {
    /// The points are undefined until each of [`Self::first_corners`] has been given to [`Self::start_at`].
    pub fn new(signs: &'a [f64], shifts: Vec<f64>, count: usize) -> Self {
        let zeros = || vec![0.0; signs.len()];
        Self { signs, shifts, count, shares: zeros(), corner_products: [zeros(), zeros()], products: [[0.0; 2]; 2] }
    }

    fn hull(&self, corner: usize) -> usize {
        usize::from(self.count == 2 && self.signs[corner] < 0.0)
    }

    fn constant_feature(&self) -> f64 {
        f64::from(self.count == 1)
    }

    pub fn first_corners(&self) -> Vec<usize> {
        (0..self.count).filter_map(|hull| (0..self.signs.len()).find(|&corner| self.hull(corner) == hull)).collect()
    }

    pub fn start_at(&mut self, corner: usize, kernel_row: &[f64]) {
        self.shift_towards(corner, kernel_row, 1.0);
    }

    fn squared_length(&self) -> f64 {
        self.products.as_flattened().iter().sum()
    }

    /// Whether `w` is lost in the rounding errors of its parts, or has overflowed.
    pub fn has_vanished(&self) -> bool {
        let parts = self.products[0][0].abs() + self.products[1][1].abs() + self.constant_feature();
        !self.squared_length().is_normal() || self.squared_length() < VANISHING * parts
    }

    /// `w . (point - corner)`, for the point of the corner's hull: how fast moving there shortens `w`.
    fn slope(&self, corner: usize) -> f64 {
        let [with_first, with_second] = self.products[self.hull(corner)];
        with_first + with_second - self.corner_products[0][corner] - self.corner_products[1][corner]
    }

    pub fn bounds(&self) -> Bounds {
        let slopes = (0..self.signs.len()).map(|corner| (corner, self.slope(corner)));
        let (worst, slope) = slopes.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
        let length = self.squared_length().sqrt();
        let upper = length / self.count as f64;
        Bounds { lower: upper - slope / length, upper, worst }
    }

    fn squared_norm(&self, corner: usize, kernel_row: &[f64]) -> f64 {
        kernel_row[corner] + self.constant_feature() + self.shifts[corner]
    }

    /// Moves a point to the best place on the segment between it and the corner.
    pub fn approach(&mut self, corner: usize, kernel_row: &[f64]) {
        let hull = self.hull(corner);
        let corner_norm = self.squared_norm(corner, kernel_row);
        let curvature =
            pair_step::curvature(self.products[hull][hull], corner_norm, self.corner_products[hull][corner]);
        self.shift_towards(corner, kernel_row, pair_step::step_size(self.slope(corner), curvature, 1.0));
    }

    fn shift_towards(&mut self, corner: usize, kernel_row: &[f64], step: f64) {
        let own = self.hull(corner);
        let other = 1 - self.hull(corner);
        let stay = 1.0 - step;
        self.products[own][own] = stay * stay * self.products[own][own]
            + 2.0 * stay * step * self.corner_products[own][corner]
            + step * step * self.squared_norm(corner, kernel_row);
        self.products[own][other] = stay * self.products[own][other] + step * self.corner_products[other][corner];
        self.products[other][own] = self.products[own][other];

        let signed_step = step * self.signs[corner];
        let constant = self.constant_feature();
        for ((product, value), sign) in self.corner_products[own].iter_mut().zip(kernel_row).zip(self.signs) {
            *product = stay * *product + signed_step * sign * (value + constant);
        }
        self.corner_products[own][corner] += step * self.shifts[corner];
        for row in 0..self.signs.len() {
            self.shares[row] *= if self.hull(row) == own { stay } else { 1.0 };
        }
        self.shares[corner] += step;
    }

    /// The coefficients and the intercept of the function that is `y` at each hull's point.
    pub fn function(&self) -> (Vec<f64>, f64) {
        let scale = self.count as f64 / self.squared_length();
        let coefficients: Vec<f64> = self.shares.iter().zip(self.signs).map(|(share, y)| scale * share * y).collect();
        let intercept = match self.count {
            1 => coefficients.iter().sum(),
            _ => scale * (self.products[1][1] - self.products[0][0]) / 2.0,
        };
        (coefficients, intercept)
    }
}
