//! Recovers the proportions of five cell types from a mixture's gene expression, although some readings are wild.

use ndarray::{Array2, array};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use svmo::{Data, Params};

fn main() -> svmo::Result<()> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let mut normal = || random.sample::<f64, _>(StandardNormal);

    // A row for each gene, and a column for its expression in each pure cell type.
    let signatures = Array2::from_shape_simple_fn((200, 5), || normal().exp());
    let proportions = array![0.6, 0.3, 0.1, 0.0, 0.0];
    let mut mixture = signatures.dot(&proportions).mapv(|level| level + 0.3 * normal());
    mixture.iter_mut().step_by(20).for_each(|level| *level *= 10.0);

    let data = Data::dense(&signatures)?.with_labels(mixture)?;
    println!("{:<8} {proportions:6.3}", "truth");
    for constraint in ["none", "simplex"] {
        let model = svmo::fit(&data, &Params::new("constrained-svr").with("constraint", constraint))?;
        println!("{constraint:<8} {:6.3}", model.array("weights")?.row(0));
    }
    Ok(())
}
