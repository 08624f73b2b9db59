//! The factorisations that are built from blocks, at sizes with several blocks and a ragged last one.

use ndarray::{Array2, Axis};
use svmo::Error;
use svmo::testing::linalg::{self, Cholesky, Qr};
use svmo::testing::runtime::Context;

use crate::common::{alone, assert_close, noise};

fn product(a: &Array2<f64>, b: &Array2<f64>) -> Array2<f64> {
    linalg::product(a.view(), b.view(), &alone()).unwrap()
}

fn definite(order: usize) -> Array2<f64> {
    linalg::moments(noise(order + 20, order, 1).view(), &alone()).unwrap() / order as f64
}

#[test]
fn products_equal_the_plain_ones() {
    let a = noise(2100, 270, 1);
    assert_close(&linalg::moments(a.view(), &alone()).unwrap(), &a.t().dot(&a), 1e-9);
    let upper = Array2::from_shape_fn((270, 270), |(row, column)| a[(row, column)] * f64::from(row <= column));
    let mut out = Array2::zeros(a.dim());
    linalg::add_triangular_product(out.view_mut(), a.view(), upper.view(), &alone()).unwrap();
    assert_close(&out, &a.dot(&upper), 1e-10);
}

#[test]
fn cholesky_gives_back_the_matrix_and_its_inverse() {
    let matrix = definite(420);
    let factor = Cholesky::new(matrix.view(), &alone()).unwrap();
    assert_close(&product(factor.lower(), &factor.lower().t().to_owned()), &matrix, 1e-12);
    assert_close(&product(&factor.inverse(&alone()).unwrap(), &matrix), &Array2::eye(420), 1e-9);
}

#[test]
fn qr_gives_back_tall_and_wide_matrices() {
    for (rows, columns) in [(300, 150), (70, 200)] {
        let matrix = noise(rows, columns, 2);
        let factors = Qr::new(matrix.view(), &alone()).unwrap();
        let basis = factors.basis(&alone()).unwrap();
        assert_close(&product(&basis, &factors.triangle), &matrix, 1e-12);
        assert_close(&basis.t().dot(&basis), &Array2::eye(rows.min(columns)), 1e-13);
    }
}

#[test]
fn eigenvectors_are_orthonormal_even_where_eigenvalues_repeat() {
    let few = noise(30, 650, 3);
    for matrix in [definite(650), few.t().dot(&few) / 650.0 + Array2::<f64>::eye(650), Array2::eye(650)] {
        let (values, vectors) = linalg::symmetric_eigen(matrix.view(), &Context::new(2, None)).unwrap();
        assert!(values.iter().is_sorted_by(|a, b| a >= b));
        assert_close(&product(&matrix, &vectors), &(&vectors * &values.insert_axis(Axis(0))), 1e-11);
        assert_close(&linalg::moments(vectors.view(), &alone()).unwrap(), &Array2::eye(650), 1e-11);
    }
}

#[test]
fn a_cancelled_factorisation_gives_up() {
    let matrix = definite(900);
    let cancelled = Context::new(1, Some(&|_| false));
    assert_eq!(Cholesky::new(matrix.view(), &cancelled).err(), Some(Error::Cancelled));
    assert_eq!(Qr::new(matrix.view(), &cancelled).err(), Some(Error::Cancelled));
    assert_eq!(linalg::symmetric_eigen(matrix.view(), &cancelled).err(), Some(Error::Cancelled));
}
