//! Which rows stand for the others.

use rand::seq::SliceRandom;

use super::neighbours::Neighbours;
use crate::error::Result;
use crate::methods::frame::Job;
use crate::runtime::Context;

/// A row of the job, and the total weight of the rows that it stands for, its own included.
pub type Representative = (usize, f64);

/// A random maximal independent set of the graph that joins each of `rows`, which ascend, to its neighbours among them.
pub fn choose(job: &Job, rows: &[u32], neighbours: &Neighbours, context: &Context) -> Result<Vec<Representative>> {
    let mut adjacent = vec![Vec::new(); rows.len()];
    for (one, list) in neighbours.find(rows, rows, context)?.into_iter().enumerate() {
        for other in list.iter().filter_map(|row| rows.binary_search(row).ok()) {
            adjacent[one].push(other);
            adjacent[other].push(one);
        }
    }
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.shuffle(&mut job.random(u64::from(rows[0])));
    let mut unclaimed: Vec<f64> = rows.iter().map(|&row| job.weights[row as usize]).collect();
    let mut chosen = Vec::new();
    for one in order {
        if unclaimed[one] > 0.0 {
            let claims = adjacent[one].iter().chain([&one]).map(|&member| std::mem::take(&mut unclaimed[member]));
            chosen.push((rows[one] as usize, claims.sum()));
        }
    }
    Ok(chosen)
}

/// Those of `rows` that are a neighbour of one of the `others`; all of them if the search found nothing.
pub fn facing(rows: &[u32], others: &[u32], neighbours: &Neighbours, context: &Context) -> Result<Vec<u32>> {
    let mut listed = neighbours.find(others, rows, context)?.concat();
    listed.sort_unstable();
    listed.dedup();
    Ok(if listed.is_empty() { rows.to_vec() } else { listed })
}
