//! What the commands do.

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use svmo::internal::Code;
use svmo::internal::distributed::{fit_across, predict_across, splits_features};
use svmo::internal::frame::{resolve, with_log};
use svmo::internal::io::{read_shard, write_atomically};
use svmo::internal::runtime::{Logger, Ranks, Traffic};
use svmo::internal::select::{first_cell, tune_across};
use svmo::{Data, Model, Params, ReadOptions, Result, Search};

use crate::reading::{self, Reading};

const RANK: &str = "{rank}";

pub fn train(data: &str, reading: &Reading, output: &str, params: &Params, ranks: &Ranks) -> Result<()> {
    let is_in_pieces = splits_features(resolve(params)?.0.name());
    if is_in_pieces && ranks.size() > 1 && !(data.contains(RANK) && output.contains(RANK)) {
        return Err(Code::ConflictingParameters
            .error(format!("each rank has its own features and model: put {RANK} in both names")));
    }
    let options = reading.over(reading::for_training(params, false)?)?;
    let (model, seconds) = with_log(params, None, logger(ranks), |context| {
        let data = if is_in_pieces {
            Data::read(own_path(data, ranks), &options)?
        } else {
            read_shard(&own_path(data, ranks), data.contains(RANK), &options, ranks, context)?
        };
        show_notes(&data, ranks);
        let start = Instant::now();
        Ok((fit_across(&data, params, ranks, context)?, start.elapsed().as_secs_f64()))
    })?;
    let Traffic { rounds, bytes } = ranks.traffic();
    // The exchange also makes sure that all ranks have finished before anything is written.
    let peak = ranks.gather(peak_kibibytes())?.into_iter().flatten().max();
    save(&model, output, ranks)?;
    if ranks.rank() == 0 {
        let report = model.report();
        eprintln!("ending: {:?}\ngap: {:e}\nobjective: {}", report.ending, report.gap, report.objective);
        eprintln!("seconds: {seconds:.3}\nexchanges: {rounds}\nbytes: {bytes}");
        peak.into_iter().for_each(|peak| eprintln!("peak-mb: {}", peak / 1024));
    }
    Ok(())
}

pub fn search(grid: &[String], folds: usize, metric: Option<&str>) -> Result<Search> {
    let mut search = Search::default().folds(folds);
    for text in grid {
        let (name, values) = crate::grid::axis(text)?;
        search = search.over(name, values);
    }
    Ok(match metric {
        Some(metric) => search.metric(metric.parse()?),
        None => search,
    })
}

pub fn tune(
    data: &str,
    reading: &Reading,
    output: &str,
    params: &Params,
    search: &Search,
    ranks: &Ranks,
) -> Result<()> {
    let options = reading.over(reading::for_training(params, params.get("method").is_none())?)?;
    let data = Data::read(own_path(data, ranks), &options)?;
    show_notes(&data, ranks);
    let tuning = with_log(&first_cell(&data, params, search), None, logger(ranks), |context| {
        tune_across(&data, params, search, ranks, context)
    })?;
    save(&tuning.model, output, ranks)?;
    if ranks.rank() == 0 {
        tuning.cell(tuning.best).iter().for_each(|(name, value)| eprintln!("{name}: {value}"));
        eprintln!("{}: {}", tuning.metric.name(), tuning.scores[tuning.best]);
    }
    Ok(())
}

pub fn predict(model: &str, data: &str, output: &str, ranks: &Ranks) -> Result<()> {
    let piece = Model::load(own_path(model, ranks))?;
    let data = Data::read(own_path(data, ranks), &ReadOptions::for_model(&piece))?;
    let line = |label: f64| data.class_name(label).map_or_else(|| format!("{label}\n"), |name| format!("{name}\n"));
    let text: String = predict_across(&piece, &data, ranks)?.into_iter().map(line).collect();
    ranks.broadcast(|| write_atomically(output.as_ref(), |file| file.write_all(text.as_bytes())))
}

/// Rank 0 shows its log on standard error. The others' would only be mixed into it.
fn logger(ranks: &Ranks) -> Option<Logger<'static>> {
    let show: Logger = &|line| eprintln!("{line}");
    (ranks.rank() == 0).then_some(show)
}

fn show_notes(data: &Data, ranks: &Ranks) {
    data.notes().iter().filter(|_| ranks.rank() == 0).for_each(|note| eprintln!("note: {note}"));
}

fn own_path(name: &str, ranks: &Ranks) -> PathBuf {
    name.replace(RANK, &ranks.rank().to_string()).into()
}

fn save(model: &Model, name: &str, ranks: &Ranks) -> Result<()> {
    model.warnings().iter().filter(|_| ranks.rank() == 0).for_each(|warning| eprintln!("warning: {warning}"));
    if ranks.rank() == 0 || name.contains(RANK) { model.save(own_path(name, ranks)) } else { Ok(()) }
}

/// The most memory that this process has held, where the system tells.
fn peak_kibibytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
