//! The low-rank kernel maps, as transforms.

use super::{Expansion, LinearBank, Mapping, Scoring};
use crate::data::Rows;
use crate::error::{Result, ensure};
use crate::kernel::Coefficients;
use crate::kernel::low_rank::{FourierMap, LandmarkMap};
use crate::runtime::Context;

impl Mapping for LandmarkMap {
    fn apply(&self, rows: &Rows, context: &Context) -> Result<Rows> {
        Rows::from_array(self.features(rows, context)?)
    }

    fn check(&self) -> Result<()> {
        let fits = self.basis.nrows() == self.landmarks.len() && !self.basis.is_empty();
        ensure!(
            fits && self.basis.iter().all(|entry| entry.is_finite()),
            DamagedModel,
            "a landmark map's basis is unusable"
        );
        // The kernel and the support vectors must be fit for an expansion.
        Expansion::new(self.kernel, self.landmarks.clone(), Vec::new(), vec![Coefficients::default()], vec![0.0])
            .check()
    }

    fn detach(&mut self, context: &Context) -> Result<()> {
        self.landmarks = self.landmarks.detached(context)?;
        Ok(())
    }
}

impl Mapping for FourierMap {
    fn apply(&self, rows: &Rows, context: &Context) -> Result<Rows> {
        Rows::from_array(self.features(rows, context)?)
    }

    fn detach(&mut self, _: &Context) -> Result<()> {
        Ok(())
    }

    fn check(&self) -> Result<()> {
        ensure!(
            self.frequencies.nrows() == self.columns.len()
                && !self.frequencies.is_empty()
                && self.columns.is_sorted_by(|a, b| a < b)
                && self.frequencies.iter().all(|entry| entry.is_finite()),
            DamagedModel,
            "a random feature map's parts do not fit together, or are not finite"
        );
        Ok(())
    }
}

impl Expansion {
    /// Linear functions of a landmark map's features, which are an expansion on its landmarks.
    pub fn on_landmarks(map: &LandmarkMap, bank: &LinearBank, context: &Context) -> Result<Self> {
        let mut through_origin = bank.clone();
        through_origin.intercepts.fill(0.0);
        let table = through_origin.scores(&Rows::from_array(map.basis.clone())?, context)?;
        let support_vectors: Vec<u32> = (0..table.nrows() as u32).collect();
        let columns = table.columns().into_iter();
        let outputs = columns.map(|column| Coefficients { indices: support_vectors.clone(), values: column.to_vec() });
        Ok(Self::new(map.kernel, map.landmarks.clone(), Vec::new(), outputs.collect(), bank.intercepts.clone()))
    }
}
