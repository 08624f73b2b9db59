//! Times our LIBSVM-text reader beside scikit-learn's, on one unpacked file.
//!
//! `PYTHON=python3 cargo bench --bench reading -- FILE`, where that Python has scikit-learn.

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use svmo::{Data, ReadOptions};

const REPEATS: usize = 3;
const PEER: &str = "
import sys, timeit
from sklearn.datasets import load_svmlight_file
print(min(timeit.repeat(lambda: load_svmlight_file(sys.argv[1]), number=1, repeat=int(sys.argv[2]))))
";

fn main() -> Result<(), Box<dyn Error>> {
    let Some(path) = std::env::args().skip(1).find(|word| !word.starts_with("--")) else {
        eprintln!("skipped: name a file of LIBSVM text");
        return Ok(());
    };
    let mut ours = f64::INFINITY;
    for _ in 0..REPEATS {
        let start = Instant::now();
        std::hint::black_box(Data::read(&path, &ReadOptions::default())?);
        ours = ours.min(start.elapsed().as_secs_f64());
    }
    let python = std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    let peer = Command::new(python).args(["-c", PEER, &path, &REPEATS.to_string()]).output()?;
    if !peer.status.success() {
        return Err(String::from_utf8_lossy(&peer.stderr).into());
    }
    let theirs: f64 = String::from_utf8(peer.stdout)?.trim().parse()?;
    println!("best of {REPEATS}: svmo {ours:.3} s, scikit-learn {theirs:.3} s, ratio {:.1}", theirs / ours);
    Ok(())
}
