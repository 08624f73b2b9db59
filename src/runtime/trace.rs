//! What the parameter `verbose` shows: the route, a short table of rounds, and then where the time went.
//!
//! Any thread may record. Lines wait here until the calling thread hands them to the host.

use super::rehearsal::Rehearsal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::lock::lock;

const HEADING: &str = "   round   seconds        steps     active        gap  cache hits";
/// Rounds 1, 2, 4, 8, ... are shown, and any other that comes this long after the last one shown.
const SECONDS_BETWEEN_LINES: f64 = 5.0;

/// The state of an iterative fit as one of its rounds begins.
#[derive(Debug, Clone, Copy, Default)]
pub struct Round {
    pub steps: u64,
    /// `None` for a loop that has no measure of its distance from the optimum.
    pub gap: Option<f64>,
    /// The variables that have not been shrunk away.
    pub active: Option<usize>,
    /// The share of kernel rows so far that came from the cache.
    pub cache_hits: Option<f64>,
}

/// A part of the dual solver's work that is timed by itself.
#[derive(Debug, Clone, Copy)]
pub enum Phase {
    Setup,
    Selection,
    KernelBlock,
    PairSteps,
    CoordinateSteps,
    Hessian,
    NewtonSteps,
    Gradient,
    PreciseCheck,
}

const PHASE_NAMES: [&str; 9] = [
    "setup",
    "selection and shrinking",
    "kernel blocks",
    "pair steps",
    "coordinate steps",
    "Hessians",
    "Newton steps",
    "gradient updates",
    "precise check",
];

#[derive(Default)]
pub struct Trace(Mutex<State>);

#[derive(Default)]
struct State {
    waiting_lines: Vec<String>,
    /// The lines of the routes that have been taken.
    routes: Vec<String>,
    rounds: u64,
    last_shown: f64,
    /// The latest round with its time, unless it has been shown.
    unshown: Option<(f64, Round)>,
    in_phases: [Duration; PHASE_NAMES.len()],
    in_parallel: Duration,
}

impl Trace {
    pub fn record(&self, seconds: f64, round: Round) {
        let state = &mut *lock(&self.0);
        state.rounds += 1;
        state.unshown = Some((seconds, round));
        if state.rounds == 1 {
            state.waiting_lines.push(HEADING.into());
        }
        if state.rounds.is_power_of_two() || seconds >= state.last_shown + SECONDS_BETWEEN_LINES {
            state.show_latest();
        }
    }

    /// Each route is named once, however many solves take it.
    pub fn record_route(&self, route: &dyn std::fmt::Display) {
        let line = format!("route: {route}");
        let state = &mut *lock(&self.0);
        if !state.routes.contains(&line) {
            state.routes.push(line.clone());
            state.waiting_lines.push(line);
        }
    }

    pub fn add_parallel_time(&self, time: Duration) {
        lock(&self.0).in_parallel += time;
    }

    /// Ends the table, for a call that took `seconds`.
    pub fn conclude(&self, seconds: f64, rehearsal: Option<&Rehearsal>) {
        let state = &mut *lock(&self.0);
        state.show_latest();
        let phases = PHASE_NAMES.iter().zip(state.in_phases).filter(|(_, time)| !time.is_zero());
        let lines = phases.map(|(name, time)| format!("{name:>24} {:9.3} s", time.as_secs_f64()));
        state.waiting_lines.extend(lines);
        let sharing = match rehearsal {
            Some(rehearsal) => {
                let chain = seconds - rehearsal.overlapped().as_secs_f64();
                format!("{chain:.4} s of it in the longest chain for {} threads", rehearsal.threads)
            }
            None => format!(
                "{:.0}% of it on one thread",
                100.0 * (1.0 - state.in_parallel.as_secs_f64() / seconds).max(0.0)
            ),
        };
        state.waiting_lines.push(format!("{:>24} {seconds:9.3} s, {sharing}", "in all"));
    }

    pub fn take_lines(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.0).waiting_lines)
    }
}

impl State {
    fn show_latest(&mut self) {
        let Some((seconds, round)) = self.unshown.take() else { return };
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".into());
        let active = or_dash(round.active.map(|count| count.to_string()));
        let gap = or_dash(round.gap.map(|gap| format!("{gap:.2e}")));
        let hits = or_dash(round.cache_hits.map(|share| format!("{:.0}%", 100.0 * share)));
        let line = format!("{:8} {seconds:9.3} {:12} {active:>10} {gap:>10} {hits:>11}", self.rounds, round.steps);
        self.waiting_lines.push(line);
        self.last_shown = seconds;
    }
}

/// Counts the time until it is dropped towards a phase.
pub struct Timer<'a>(Option<(&'a Trace, Phase, Instant)>);

impl<'a> Timer<'a> {
    pub fn start(trace: Option<&'a Trace>, phase: Phase) -> Self {
        Self(trace.map(|trace| (trace, phase, Instant::now())))
    }
}

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        if let Some((trace, phase, start)) = self.0 {
            lock(&trace.0).in_phases[phase as usize] += start.elapsed();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thousand_quick_rounds_make_a_short_table_that_ends_with_the_last() {
        let trace = Trace::default();
        for steps in 1..=1000 {
            trace.record(0.001, Round { steps, gap: Some(0.5), ..Round::default() });
        }
        trace.add_parallel_time(Duration::from_secs(3));
        trace.conclude(4.0, None);
        let lines = trace.take_lines();
        assert_eq!(lines.len(), 1 + 10 + 1 + 1);
        assert_eq!(lines[11].split_whitespace().collect::<Vec<_>>(), ["1000", "0.001", "1000", "-", "5.00e-1", "-"]);
        assert!(lines[12].ends_with("25% of it on one thread"), "{}", lines[12]);
    }
}
