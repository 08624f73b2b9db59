//! Writes a model file.

use std::fmt::Display;
use std::io::{self, Write};

use super::{General, KernelType, Machine, Node};

/// LIBSVM gives the support vectors' values 8 `digits`; with 17 they lose nothing.
pub fn write(out: &mut dyn Write, machine: &Machine, vectors: &[&[Node]], digits: usize) -> io::Result<()> {
    write_header(out, machine, vectors.len())?;
    for (position, vector) in vectors.iter().enumerate() {
        for row in &machine.coefficients {
            write!(out, "{} ", General(row[position], General::EXACT))?;
        }
        if machine.kernel.kind == KernelType::Precomputed {
            write!(out, "0:{} ", vector.first().map_or(0, |serial| serial.value as i32))?;
        } else {
            vector.iter().try_for_each(|node| write!(out, "{}:{} ", node.index, General(node.value, digits)))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_header(out: &mut dyn Write, machine: &Machine, vectors: usize) -> io::Result<()> {
    let reals = |out: &mut dyn Write, key, values: Option<&[f64]>| {
        values.map_or(Ok(()), |values| write_list(out, key, values.iter().map(|&value| General(value, General::EXACT))))
    };
    writeln!(out, "svm_type {}\nkernel_type {}", machine.svm_type.name(), machine.kernel.kind.name())?;
    machine.kernel.used().try_for_each(|(key, value)| reals(out, key, Some(&[value])))?;
    writeln!(out, "nr_class {}\ntotal_sv {vectors}", machine.classes())?;
    reals(out, "rho", Some(&machine.rho))?;
    if machine.svm_type.classifies() {
        write_list(out, "label", &machine.labels)?;
    }
    reals(out, "probA", machine.prob_a.as_deref())?;
    reals(out, "probB", machine.prob_b.as_deref())?;
    reals(out, "prob_density_marks", machine.density_marks.as_deref())?;
    if machine.svm_type.classifies() {
        write_list(out, "nr_sv", &machine.class_sizes)?;
    }
    writeln!(out, "SV")
}

fn write_list(out: &mut dyn Write, key: &str, items: impl IntoIterator<Item: Display>) -> io::Result<()> {
    write!(out, "{key}")?;
    items.into_iter().try_for_each(|item| write!(out, " {item}"))?;
    writeln!(out)
}
