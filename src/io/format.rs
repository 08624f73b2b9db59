//! The model format: a fixed header, a MessagePack body with named fields, and a checksum.
//!
//! | bytes | contents (little-endian) |
//! |---|---|
//! | 8 | the signature |
//! | 4 | the format version |
//! | 8 | the body's length |
//! | any | the body |
//! | 4 | CRC-32 of all before it |

use std::path::Path;

use serde::Deserialize;

use super::buffer::Buffer;
use super::foreign::read_model;
use super::{liblinear_model, write_atomically};
use crate::error::{Code, Result, ensure, fail};
use crate::model::{Model, Parts};
use crate::runtime::memory;

/// The high byte and the line ends expose a transfer in text mode.
const SIGNATURE: &[u8; 8] = b"\x89SVMO\r\n\x1a";
const VERSION: u32 = 1;
/// The bytes of the signature, the version and the body's length.
const HEADER: usize = 20;
/// A bound on how much larger a model is in memory than in its file, where small numbers are packed.
const GROWTH_ON_READING: usize = 4;
/// Far deeper than any model nests, and far shallower than any stack.
const DEEPEST: usize = 64;

impl Model {
    /// The model in svmo's own format, which loses nothing.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut buffer = Buffer([&SIGNATURE[..], &VERSION.to_le_bytes(), &[0; 8]].concat());
        let out_of_memory = |_| Code::OutOfMemory.error("out of memory while saving the model".into());
        rmp_serde::encode::write_named(&mut buffer, &self.0).map_err(out_of_memory)?;
        let mut bytes = buffer.0;
        let length = (bytes.len() - HEADER) as u64;
        bytes[HEADER - 8..HEADER].copy_from_slice(&length.to_le_bytes());
        memory::reserve(&mut bytes, 4, "the saved model")?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// Reads what [`Self::to_bytes`] wrote, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let body = checked_body(bytes)?;
        memory::require(body.len().saturating_mul(GROWTH_ON_READING), "the model")?;
        let mut reader = rmp_serde::Deserializer::from_read_ref(body);
        reader.set_max_depth(DEEPEST);
        let unreadable = |error| Code::NewerModel.error(format!("the model cannot be read by this release: {error}"));
        Self::from_parts(Parts::deserialize(&mut reader).map_err(unreadable)?)
    }

    /// Writes the model to a file. On failure, a file that was already there is kept.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.to_bytes()?;
        write_atomically(path.as_ref(), |file| file.write_all(&bytes))
    }

    /// Reads what [`Self::save`] wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        read_model(path.as_ref(), Self::from_bytes)
    }
}

fn checked_body(bytes: &[u8]) -> Result<&[u8]> {
    for (start, library) in [("svm_type", "LIBSVM"), (liblinear_model::FIRST_KEYWORD, "LIBLINEAR")] {
        ensure!(
            !bytes.starts_with(start.as_bytes()),
            NotAModel,
            "this is a {library} model; import it, or use `svmo convert`"
        );
    }
    let hint = match bytes {
        [b'<', ..] => "; if it is OpenCV's, use `svmo convert`",
        [b'%', b'Y', b'A', b'M', b'L', ..] => "; if it is OpenCV's, save it there under a name that ends in .xml",
        // The version of the format, and then the name of the program.
        [0x08, _, 0x12, ..] => "; an ONNX graph can be written, but not read back",
        _ => "",
    };
    ensure!(bytes.starts_with(SIGNATURE), NotAModel, "this is not an svmo model{hint}");
    let fields = bytes.split_last_chunk::<4>().and_then(|(covered, checksum)| {
        let (version, rest) = covered.get(SIGNATURE.len()..)?.split_first_chunk::<4>()?;
        let (length, body) = rest.split_first_chunk::<8>()?;
        Some((u32::from_le_bytes(*version), u64::from_le_bytes(*length), body, covered, u32::from_le_bytes(*checksum)))
    });
    let Some((version, length, body, covered, checksum)) = fields else {
        fail!(DamagedModel, "the model is cut short within its header");
    };
    ensure!(
        body.len() as u64 == length,
        DamagedModel,
        "the model is cut short or damaged: {} of {length} bytes",
        body.len()
    );
    ensure!(crc32fast::hash(covered) == checksum, DamagedModel, "the model is damaged: its checksum does not match");
    ensure!(version == VERSION, NewerModel, "the model has format version {version}; this release reads {VERSION}");
    Ok(body)
}
