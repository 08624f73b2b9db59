//! The `svmo` program, run as a user runs it.

mod answers;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod decisions;
mod failures;
mod formats;
#[cfg(target_os = "linux")]
mod outputs;
#[cfg(target_os = "linux")]
mod streaming;
mod verbose;

use std::fs;
use std::path::Path;
use std::process::Command;

/// A folder to work in, which starts with the sample as `train.csv` and `test.csv`.
struct Desk(tempfile::TempDir);

struct Run {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for name in ["train.csv", "test.csv"] {
            let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("samples/bread-{name}"));
            desk.write(name, fs::read(sample).unwrap());
        }
        desk
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// Writes a sample as LIBSVM text.
    fn write_sample(&self, name: &str, sample: &common::Sample) {
        let entries = |row: usize| {
            sample.x.row(row).iter().zip(1..).map(|(x, index)| format!(" {index}:{x}")).collect::<String>()
        };
        self.write(
            name,
            sample.y.iter().enumerate().map(|(row, y)| format!("{y}{}\n", entries(row))).collect::<String>(),
        );
    }

    /// A command line whose words have no spaces.
    fn command(&self, line: &str) -> Command {
        let (program, words) = line.split_once(' ').unwrap();
        let mut command = Command::new(if program == "svmo" { env!("CARGO_BIN_EXE_svmo") } else { program });
        command.args(words.split(' ')).current_dir(self.0.path());
        command
    }

    fn attempt(&self, line: &str) -> Run {
        let output = self.command(line).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    fn run(&self, line: &str) -> Run {
        let run = self.attempt(line);
        assert_eq!(run.code, Some(0), "{line}: {}", run.err);
        run
    }

    #[track_caller]
    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).out).unwrap()
    }
}

#[track_caller]
fn assert_says(text: &str, expected: &str) {
    assert!(text.contains(expected), "'{expected}' is not in:\n{text}");
}
