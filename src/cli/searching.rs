//! The options of a search, which `tune` and `cv` share.

use svmo::{Metric, Params, Result, Search};

use crate::grid;
use crate::request::Request;

#[derive(clap::Args)]
pub struct Searching {
    /// A parameter and the values to try: a list, FIRST..LAST[:STEP], or powers such as 2^-5..2^15:2
    #[arg(long, value_name = "NAME=VALUES")]
    pub grid: Vec<String>,
    /// accuracy, balanced-accuracy, f1, precision, recall, auc, mcc, average-precision, log-loss, rmse, r2, mae or pinball
    /// [default: accuracy or rmse; f1 with --threshold auto]
    #[arg(long)]
    pub metric: Option<Metric>,
    /// The number of folds
    #[arg(long, default_value_t = 5)]
    pub folds: usize,
}

impl Searching {
    /// The search, and the parameters of its first cell. It adds `scale` to `params`, unless they say otherwise.
    pub fn search(&self, params: &mut Params) -> Result<(Search, Params)> {
        let mut search = Search::default().folds(self.folds);
        let mut first_cell = params.clone();
        for text in &self.grid {
            let (name, values) = grid::axis(text)?;
            first_cell.set(name, values[0].clone());
            search = search.over(name, values);
        }
        if first_cell.get("scale").is_none() && !Request::of(&first_cell)?.has_precomputed_kernel {
            params.set("scale", true);
            first_cell.set("scale", true);
        }
        Ok((self.metric.into_iter().fold(search, Search::metric), first_cell))
    }
}
