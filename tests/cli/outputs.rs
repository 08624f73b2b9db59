//! Outputs go where a shell's redirection would send them.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{Read, Seek, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Output;

use crate::{Desk, assert_says};

/// The user and group `nobody`.
const NOBODY: u32 = 65_534;
const PREDICT: &str = "svmo predict model test.csv";

/// A desk with a model, and the predictions that it makes.
fn trained_desk() -> (Desk, String) {
    let desk = Desk::new();
    desk.run("svmo train --scale train.csv model");
    let predictions = desk.run(PREDICT).out;
    (desk, predictions)
}

impl Desk {
    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn metadata(&self, name: &str) -> fs::Metadata {
        fs::symlink_metadata(self.path(name)).unwrap()
    }

    fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    fn is_roots(&self) -> bool {
        self.metadata(".").uid() == 0
    }

    /// Predicts into `output` as a user whom permissions bind, with a copy of the program that such a user can reach.
    fn predict_unprivileged(&self, output: &str) -> Output {
        assert!(self.command("cp --").args([env!("CARGO_BIN_EXE_svmo"), "program"]).status().unwrap().success());
        [".", "program", "model", "test.csv"].into_iter().for_each(|name| self.set_mode(name, 0o755));
        let mut command = self.command(&format!("./program predict model test.csv {output}"));
        if self.is_roots() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.output().unwrap()
    }

    fn folder_with_old_output(&self, folder_mode: u32, output_mode: u32) {
        fs::create_dir(self.path("folder")).unwrap();
        self.write("folder/out", "old");
        self.set_mode("folder/out", output_mode);
        self.set_mode("folder", folder_mode);
    }

    /// Predicts through a link to standard output, which is `file`.
    fn predict_through_link(&self, file: &File) {
        symlink("/proc/self/fd/1", self.path("link")).unwrap();
        let run = self.command(&format!("{PREDICT} link")).stdout(file.try_clone().unwrap()).output().unwrap();
        assert!(run.status.success(), "{run:?}");
        assert!(self.metadata("link").is_symlink());
    }
}

#[test]
fn a_link_to_standard_output_appends_to_a_log() {
    let (desk, predictions) = trained_desk();
    desk.write("log", "earlier\n");
    desk.predict_through_link(&OpenOptions::new().append(true).open(desk.path("log")).unwrap());
    assert_eq!(desk.text("log"), format!("earlier\n{predictions}"));
}

#[test]
fn a_link_to_standard_output_shares_the_position_in_an_unlinked_file() {
    let (desk, predictions) = trained_desk();
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(b"before\n").unwrap();
    desk.predict_through_link(&file);
    file.write_all(b"after\n").unwrap();
    let mut text = String::new();
    file.rewind().unwrap();
    file.read_to_string(&mut text).unwrap();
    assert_eq!(text, format!("before\n{predictions}after\n"));
}

#[test]
fn dangling_links_are_followed_and_a_circle_is_refused() {
    let (desk, predictions) = trained_desk();
    fs::create_dir(desk.path("folder")).unwrap();
    symlink("folder/second", desk.path("first")).unwrap();
    symlink("out", desk.path("folder/second")).unwrap();
    desk.run(&format!("{PREDICT} first"));
    assert_eq!(desk.text("folder/out"), predictions);
    assert!(desk.metadata("first").is_symlink() && desk.metadata("folder/second").is_symlink());

    symlink("circle", desk.path("circle")).unwrap();
    assert_says(&desk.attempt(&format!("{PREDICT} circle")).err, "cannot write circle");
    assert!(desk.metadata("circle").is_symlink());
}

#[test]
fn a_file_is_replaced_whole_and_keeps_its_owner_and_permissions() {
    let (desk, predictions) = trained_desk();
    desk.write("out", "old");
    desk.set_mode("out", 0o640);
    if desk.is_roots() {
        chown(desk.path("out"), Some(NOBODY), Some(NOBODY)).unwrap();
    }
    let old = desk.metadata("out");
    let earlier_reader = File::open(desk.path("out")).unwrap();
    desk.run(&format!("{PREDICT} out"));
    let new = desk.metadata("out");
    assert_eq!([new.uid(), new.gid(), new.mode()], [old.uid(), old.gid(), old.mode()]);
    assert_eq!(desk.text("out"), predictions);
    assert_eq!(std::io::read_to_string(earlier_reader).unwrap(), "old");
}

#[test]
fn a_file_with_two_names_changes_under_both_unless_it_is_an_input() {
    let (desk, predictions) = trained_desk();
    desk.write("out", "longer than the predictions\n".repeat(100));
    fs::hard_link(desk.path("out"), desk.path("other")).unwrap();
    desk.run(&format!("{PREDICT} out"));
    assert_eq!(desk.text("other"), predictions);

    fs::hard_link(desk.path("test.csv"), desk.path("input")).unwrap();
    assert_says(&desk.attempt(&format!("{PREDICT} input")).err, "also uses it");
}

#[test]
fn a_read_only_file_is_refused_by_its_name_and_through_a_link() {
    let (desk, _) = trained_desk();
    desk.folder_with_old_output(0o777, 0o444);
    symlink("folder/out", desk.path("link")).unwrap();
    for output in ["folder/out", "link"] {
        let run = desk.predict_unprivileged(output);
        assert_says(&String::from_utf8_lossy(&run.stderr), &format!("cannot write {output}: Permission denied"));
        assert_eq!(run.status.code(), Some(1));
        assert_eq!(desk.text("folder/out"), "old");
    }
}

#[test]
fn a_writable_file_is_written_in_a_read_only_folder_and_for_another_owner() {
    for folder_mode in [0o555, 0o777] {
        let (desk, predictions) = trained_desk();
        desk.folder_with_old_output(folder_mode, 0o666);
        let owner = desk.metadata("folder/out").uid();
        let run = desk.predict_unprivileged("folder/out");
        desk.set_mode("folder", 0o755);
        assert!(run.status.success(), "{run:?}");
        assert_eq!(desk.text("folder/out"), predictions);
        assert_eq!(desk.metadata("folder/out").uid(), owner);
        assert_eq!(desk.path("folder").read_dir().unwrap().count(), 1);
    }
}
