//! Says early that an exact fit is heading for many minutes, and what to try instead.

use std::time::Instant;

use svmo::internal::distributed::states_one_dual;
use svmo::{Data, Ending, Model, Params, Value};

use crate::{console, show};

/// A fit that has run this long gets a forecast, which is shown if it is longer than the second.
const SECONDS_TO_WAIT: f64 = 3.0;
const LONG_SECONDS: f64 = 120.0;
/// The forecast comes from fits on every so many rows, and on half as many of those.
const LEAST_STRIDE: usize = 8;
const MOST_PILOT_ROWS: usize = 24_000;
const MOST_PILOT_SECONDS: f64 = 10.0;
const RANK: usize = 1000;
/// With fewer rows, a map of that rank is no help.
const FEWEST_ROWS: usize = 40 * RANK;

pub struct Forecast<'a> {
    data: &'a Data,
    params: &'a Params,
    /// How many fits on all the rows the work comes to.
    fits: f64,
    is_due: bool,
}

impl<'a> Forecast<'a> {
    pub fn new(data: &'a Data, params: &'a Params, fits: f64) -> Self {
        let text = |name: &str| params.get(name).map(Value::to_string);
        let is_exact = text("map").is_none_or(|map| map == "none")
            && text("kernel").is_none_or(|kernel| kernel != "linear" && kernel != "precomputed")
            && states_one_dual(text("method").as_deref().unwrap_or("c-svc"));
        Self {
            data,
            params,
            fits,
            is_due: is_exact && params.get("time-limit").is_none() && data.rows() >= FEWEST_ROWS,
        }
    }

    /// Call it as the work goes on.
    pub fn consider(&mut self, seconds: f64) {
        if seconds < SECONDS_TO_WAIT || !std::mem::take(&mut self.is_due) {
            return;
        }
        if let Some(seconds) = self.seconds().filter(|&seconds| seconds > LONG_SECONDS) {
            let time = indicatif::HumanDuration(std::time::Duration::from_secs(seconds as u64));
            console::show_line(&format!(
                "note: an exact fit on {} rows may take about {time}; try --map nystrom --map-rank {RANK}, whose time is linear in the rows",
                self.data.rows()
            ));
        }
    }

    /// The work is about the rows times the support vectors, and two pilots show how those grow.
    fn seconds(&self) -> Option<f64> {
        let stride = LEAST_STRIDE.max(self.data.rows().div_ceil(MOST_PILOT_ROWS));
        let (smaller, _) = self.pilot(2 * stride)?;
        let (larger, seconds) = self.pilot(stride)?;
        let growth = match larger.report().ending {
            Ending::Converged => {
                (show::support_vectors(&larger)? as f64 / show::support_vectors(&smaller)? as f64).log2()
            }
            _ => 1.0,
        };
        Some(self.fits * seconds * (stride as f64).powf(1.0 + growth.clamp(0.0, 1.0)))
    }

    fn pilot(&self, stride: usize) -> Option<(Model, f64)> {
        // One row from each run, at a place that varies, in case the rows repeat a pattern.
        let place = |run: usize| run * stride + (run.wrapping_mul(0x9E37_79B1) >> 8) % stride;
        let rows = self.data.select(&Vec::from_iter((0..self.data.rows() / stride).map(place))).ok()?;
        let start = Instant::now();
        let model = svmo::fit(&rows, &self.params.clone().with("time-limit", MOST_PILOT_SECONDS)).ok()?;
        Some((model, start.elapsed().as_secs_f64()))
    }
}
