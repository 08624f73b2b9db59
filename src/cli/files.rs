//! Opening data and models, which may be compressed or come on standard input, and writing results.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use svmo::internal::Code;
use svmo::internal::io::{UNSEEN_LABELS, write_atomically};
use svmo::{Data, Model, Params, ReadOptions, Result};

use crate::reading::{self, Reading};
use crate::{console, show, unpack, workbook};

/// `-` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn contents(path: &Path) -> Result<Vec<u8>> {
    let mut piped = Vec::new();
    let bytes = if is_standard(path) { io::stdin().read_to_end(&mut piped).map(|_| piped) } else { fs::read(path) };
    let bytes = bytes.map_err(|error| Code::CannotRead.error(format!("cannot read {}: {error}", name(path))))?;
    unpack::unpack(bytes).map_err(|error| Code::CannotRead.error(format!("cannot unpack {}: {error}", name(path))))
}

fn read(path: &Path, options: ReadOptions, reading: &Reading) -> Result<Data> {
    data_in(contents(path)?, path, options, reading)
}

pub fn data_in(mut bytes: Vec<u8>, path: &Path, mut options: ReadOptions, reading: &Reading) -> Result<Data> {
    let name = name(path);
    if workbook::is_workbook(&bytes) {
        bytes = workbook_text(&bytes, &name, reading, &mut options)?;
    }
    let data = Data::from_bytes(&bytes, &reading.over(options)?).map_err(|error| error.at(&name))?;
    show_notes(&data, &name);
    Ok(data)
}

/// A workbook as CSV, for which it sets the options.
pub fn workbook_text(bytes: &[u8], name: &str, reading: &Reading, options: &mut ReadOptions) -> Result<Vec<u8>> {
    let (sheet, text) = workbook::sheet(bytes, reading.sheet.as_deref(), options.is_settled())
        .map_err(|error| Code::CannotRead.error(format!("cannot read {name}: {error}")))?;
    console::say(format!("note: {name}: the sheet '{}' is read; --sheet picks another", show::printable(&sheet)));
    options.expect_workbook();
    // The byte-order mark outranks any --encoding.
    Ok(format!("\u{feff}{text}").into_bytes())
}

pub fn show_notes(data: &Data, name: &str) {
    for note in data.notes() {
        let kind = if note.starts_with(UNSEEN_LABELS) { "warning" } else { "note" };
        console::show_line(&format!("{kind}: {name}: {note}"));
    }
}

/// Checks the parameters first, so that a slip does not wait for a large file.
pub fn training_data(path: &Path, reading: &Reading, params: &Params, is_task_open: bool) -> Result<Data> {
    read(path, reading::for_training(params, is_task_open)?, reading)
}

pub fn data_for(model: &Model, path: &Path, reading: &Reading) -> Result<Data> {
    read(path, ReadOptions::for_model(model), reading)
}

pub fn model(path: &Path) -> Result<Model> {
    model_and_format(path).map(|(model, _)| model)
}

/// A model that is scored for the `positive` class, if one is given.
pub fn model_seeking(path: &Path, positive: Option<&str>) -> Result<Model> {
    positive.into_iter().try_fold(model(path)?, Model::with_positive)
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum ModelFormat {
    Svmo,
    Libsvm,
    Liblinear,
    Opencv,
    Onnx,
}

pub fn model_and_format(path: &Path) -> Result<(Model, ModelFormat)> {
    model_in(&contents(path)?, path)
}

fn text_start(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start()
}

/// `None` if the bytes start as no model does.
pub fn model_format(bytes: &[u8]) -> Option<ModelFormat> {
    let starts: [(&[u8], _); 6] = [
        (b"\x89SVMO", ModelFormat::Svmo),
        (b"svm_type", ModelFormat::Libsvm),
        (b"solver_type", ModelFormat::Liblinear),
        (b"<?", ModelFormat::Opencv),
        (b"<!", ModelFormat::Opencv),
        (b"<opencv", ModelFormat::Opencv),
    ];
    starts.into_iter().find(|start| text_start(bytes).starts_with(start.0)).map(|start| start.1)
}

pub fn model_in(bytes: &[u8], path: &Path) -> Result<(Model, ModelFormat)> {
    let format = model_format(bytes).unwrap_or(ModelFormat::Svmo);
    let opened = match format {
        ModelFormat::Libsvm | ModelFormat::Liblinear => Model::from_text(bytes),
        ModelFormat::Opencv => Model::from_opencv_xml(text_start(bytes)),
        ModelFormat::Svmo | ModelFormat::Onnx => Model::from_bytes(bytes),
    };
    opened.map(|model| (model, format)).map_err(|error| error.at(name(path)))
}

/// Refuses, before any long work, an output that cannot be written or that would replace an input.
pub fn check_output(output: &Path, inputs: &[&Path]) -> Result<()> {
    let refuse = |cause: &str| Err(Code::CannotWrite.error(format!("cannot write {}: {cause}", output.display())));
    if output.is_file() && inputs.iter().any(|input| is_same_file(input, output)) {
        return refuse("this command also uses it for something else");
    }
    if output.is_dir() {
        return refuse("it is a folder");
    }
    // A link may stand for a descriptor, which can be written even if its file cannot be opened.
    if output.is_file()
        && !output.is_symlink()
        && let Err(error) = fs::OpenOptions::new().write(true).open(output)
    {
        return refuse(&error.to_string());
    }
    match output.parent() {
        Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => refuse("its folder does not exist"),
        _ => Ok(()),
    }
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path| {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path| fs::canonicalize(path).ok();
    identity(first).is_some_and(|first| Some(first) == identity(second))
}

/// As [`check_output`]; and a table in the model's place is taken for a slip.
pub fn check_model_output(output: &Path, data: &Path) -> Result<()> {
    if is_standard(output) {
        return Err(Code::ConflictingParameters.error("a model goes to a file, not to standard output".into()));
    }
    if output.is_file() && ["csv", "tsv", "arff", "xlsx"].iter().any(|extension| has_extension(output, extension)) {
        return Err(
            Code::ConflictingParameters.error(format!("{} is a table; name a file for the model", output.display()))
        );
    }
    check_output(output, &[data])
}

/// Writes where a shell's redirection would, replacing a file whole wherever it can.
pub fn write(path: &Path, mut bytes: &[u8]) -> Result<()> {
    write_from(path, &mut bytes)
}

/// As [`write`], with all that a reader has.
pub fn write_from(path: &Path, source: &mut dyn Read) -> Result<()> {
    // A pipe has no draft, and may block for ever.
    let has_draft = path.is_file() || !path.exists();
    let _writing = has_draft.then(console::hold_interrupt);
    write_atomically(path, |file| io::copy(source, file).map(drop))
}

/// As [`write`], where `-` is standard output.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    if is_standard(path) { console::print(text) } else { write(path, text.as_bytes()) }
}
