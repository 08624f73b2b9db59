//! One against one, gathered into LIBSVM's table of coefficients.

use svmo::Result;
use svmo::internal::frame::platt::fit_sigmoid;
use svmo::internal::frame::{Exact, PairKernel, Start, class_kernel};
use svmo::internal::io::libsvm_model::{Machine, coefficient_row};
use svmo::internal::model::{Platt, class_pairs};
use svmo::internal::runtime::{Context, memory};

use super::solve::{Function, Sides, work};
use super::{Classes, Trained, Trainer};
use crate::print::Log;

impl Trainer<'_> {
    pub(super) fn fit_classifier(
        &self,
        classes: &Classes,
        shuffles: &[Vec<usize>],
        log: &mut Log,
        context: &Context,
    ) -> Result<Trained> {
        if classes.labels.len() == 1 {
            log.info("WARNING: training data in only one class. See README for details.\n");
        }
        let pairs: Vec<_> = class_pairs(classes.labels.len()).collect();
        let size = |class: usize| classes.members[class].len();
        let works: Vec<f64> = pairs.iter().map(|&(first, second)| work(size(first) + size(second))).collect();
        let shared = class_kernel(&self.rows, &self.settings, &classes.members, context);
        let fits = context.fit_each(&works, |pair, context| {
            let (first, second) = pairs[pair];
            let mut log = Log::default();
            let sides = Some([classes.labels[first], classes.labels[second]]);
            let sigmoid = shuffles.get(pair).map(|rows| self.sigmoid(rows, sides, &mut log, context)).transpose()?;
            let job = self.job(classes.rows_of_pair(pairs[pair]), sides);
            let backend =
                Exact::new(Start::Cold, shared.as_ref().map(|shared| PairKernel::new(shared, [first, second])));
            Ok((self.solve_job(&job, &backend, sides, &mut log, context)?, sigmoid, log))
        })?;

        let mut functions = Vec::new();
        let mut sigmoids = Vec::new();
        for (function, sigmoid, pair_log) in fits {
            functions.push(function);
            sigmoids.extend(sigmoid);
            log.append(pair_log);
        }
        let mut trained = self.gather(classes, &functions)?;
        if self.probability {
            trained.machine.prob_a = Some(sigmoids.iter().map(|sigmoid| sigmoid.slope).collect());
            trained.machine.prob_b = Some(sigmoids.iter().map(|sigmoid| sigmoid.offset).collect());
        }
        log.info(format!("Total nSV = {}\n", trained.support.len()));
        Ok(trained)
    }

    fn sigmoid(&self, shuffled: &[usize], sides: Sides, log: &mut Log, context: &Context) -> Result<Platt> {
        let values = self.held_out_values(shuffled, sides, log, context)?;
        let targets: Vec<f64> = shuffled.iter().map(|&row| self.target(row, sides)).collect();
        Ok(fit_sigmoid(&values, &targets, &vec![1.0; shuffled.len()]))
    }

    /// Joins the pairs' functions over one list of support vectors, grouped by class.
    fn gather(&self, classes: &Classes, functions: &[Function]) -> Result<Trained> {
        let mut is_used = vec![false; self.rows.len()];
        functions.iter().flat_map(|function| &function.training_rows).for_each(|&row| is_used[row as usize] = true);
        let mut support = Vec::new();
        let mut class_sizes = Vec::new();
        let mut position = vec![0; self.rows.len()];
        for members in &classes.members {
            let before = support.len();
            support.extend(members.iter().copied().filter(|&row| is_used[row]));
            class_sizes.push((support.len() - before) as i32);
        }
        support.iter().enumerate().for_each(|(at, &row)| position[row] = at);

        let zeros = |_| memory::filled(0.0, support.len(), "the coefficients");
        let mut coefficients: Vec<Vec<f64>> = (1..classes.labels.len()).map(zeros).collect::<Result<_>>()?;
        for ((first, second), function) in class_pairs(classes.labels.len()).zip(functions) {
            for (&row, &value) in function.training_rows.iter().zip(&function.outputs[0].values) {
                let (class, opponent) = if value > 0.0 { (first, second) } else { (second, first) };
                coefficients[coefficient_row(class, opponent)][position[row as usize]] = value;
            }
        }
        let rho = functions.iter().map(|function| -function.intercepts[0]).collect();
        let machine =
            Machine { labels: classes.labels.clone(), class_sizes, coefficients, rho, ..self.empty_machine() };
        Ok(Trained { machine, support })
    }
}
