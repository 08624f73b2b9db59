//! Training on rows that are spread over ranks. Every rank ends with the same, ordinary model.

use super::machine::Machine;
use super::parts::each_part;
use super::{qr_svc, shard};
use crate::data::Data;
use crate::error::{Result, fail};
use crate::kernel::{Coefficients, Gram};
use crate::methods::frame::{Fit, Job, common, duals, resolve};
use crate::model::{Model, Report};
use crate::params::Params;
use crate::runtime::{Context, Ranks};
use crate::solver::dual::Variable;

pub fn fit(data: &Data, params: &Params, ranks: &Ranks, context: &Context) -> Result<Model> {
    let train: fn(&Job, &Ranks, &Context) -> Result<Machine> = match resolve(params)?.0.name {
        "c-svc" => {
            |job, ranks, context| exact(job, duals::classifier(job, job.settings.get(common::COST)), ranks, context)
        }
        "epsilon-svr" => |job, ranks, context| {
            let variables = duals::regression(job, job.settings.get(common::COST), job.settings.get(common::EPSILON));
            exact(job, variables, ranks, context)
        },
        "qr-svc" => qr_svc::train,
        other => {
            fail!(Unsupported, "{other} does not train across ranks; c-svc, epsilon-svr, qr-svc and feature-split do")
        }
    };
    let mut prepared = shard::prepare(data, params, ranks)?;
    let mut intercepts = Vec::new();
    let mut report = Report::default();
    let terms: Vec<Vec<(u32, f64)>> = each_part(&prepared.job, context, |job, context| {
        let machine = train(job, ranks, context)?;
        intercepts.push(machine.intercept);
        report = report.and(machine.report);
        ranks.concatenate(job.numbers.iter().copied().zip(machine.coefficients).filter(|term| term.1 != 0.0).collect())
    })?;

    let mut support: Vec<u32> = terms.iter().flatten().map(|term| term.0).collect();
    support.sort_unstable();
    support.dedup();
    let output = |terms: Vec<(u32, f64)>| {
        let vector = |number| support.partition_point(|&other| other < number) as u32;
        let (indices, values) = terms.into_iter().map(|(number, value)| (vector(number), value)).unzip();
        Coefficients { indices, values }
    };
    let outputs = terms.into_iter().map(output).collect();
    prepared.job = gathered(&prepared.job, support, ranks)?;
    let job = &prepared.job;
    let expansion = job.expansion_on(job.kernel(), &Vec::from_iter(0..job.len()), outputs, intercepts)?;
    prepared.finish(Fit::new(expansion, report))
}

fn exact(job: &Job, variables: Vec<Variable>, ranks: &Ranks, context: &Context) -> Result<Machine> {
    let gram = Gram::across(job.kernel(), &job.rows, ranks, context)?;
    let solution = job.solver(&gram).solve_across(&variables, ranks, context)?;
    let coefficients = solution.by_row(&variables, job.len());
    Ok(Machine { coefficients, intercept: solution.intercept(), report: solution.report })
}

/// The job on the rows of these ascending numbers, whichever ranks have them.
fn gathered(job: &Job, numbers: Vec<u32>, ranks: &Ranks) -> Result<Job> {
    let own = job.subset(&Vec::from_iter(numbers.iter().filter_map(|number| job.numbers.binary_search(number).ok())));
    let targets = ranks.concatenate(own.targets)?;
    let weights = ranks.concatenate(own.weights)?;
    Ok(Job { rows: own.rows.gathered(ranks)?, targets, weights, numbers, ..own })
}
