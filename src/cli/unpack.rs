//! Files packed with gzip, bzip2 or xz.

use std::io::{self, Read};

/// A small file may unpack to this much, and a larger one to this many times its size. Real data stays far below.
const ALWAYS_ALLOWED: u64 = 256 << 20;
const MOST_GROWTH: u64 = 100;

/// The most bytes that a packed file of this size may unpack to.
pub fn limit(packed: usize) -> u64 {
    ALWAYS_ALLOWED.max(MOST_GROWTH.saturating_mul(packed as u64))
}

pub fn too_large() -> io::Error {
    let limit = ALWAYS_ALLOWED >> 20;
    io::Error::other(format!(
        "it unpacks past the limit of {limit} MiB or {MOST_GROWTH} times its size, whichever is more; if it is sound, unpack it first"
    ))
}

/// The bytes themselves, if they are not packed.
pub fn unpack(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    let mut output = Output { bytes: Vec::new(), limit: limit(bytes.len()) };
    match &bytes[..] {
        [0x1f, 0x8b, ..] => {
            output.read_members(&bytes, |rest, output| output.read(flate2::bufread::GzDecoder::new(rest)))?
        }
        // After the level comes the mark of a block, or of an empty stream.
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
            output.read_members(&bytes, |rest, output| output.read(bzip2::bufread::BzDecoder::new(rest)))?;
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => output.read(lzma_rust2::XzReader::new(&bytes[..], true))?,
        _ => return Ok(bytes),
    }
    Ok(output.bytes)
}

struct Output {
    bytes: Vec<u8>,
    limit: u64,
}

impl Output {
    fn read(&mut self, reader: impl Read) -> io::Result<()> {
        let room = self.limit - self.bytes.len() as u64;
        let read = reader.take(room + 1).read_to_end(&mut self.bytes);
        let read = read.map_err(|error| io::Error::other(format!("is it cut short or damaged? ({error})")))?;
        if read as u64 > room { Err(too_large()) } else { Ok(()) }
    }

    /// Packed files may be joined end to end, and tape programs pad them with zeros.
    fn read_members(
        &mut self,
        mut rest: &[u8],
        read_one: fn(&mut &[u8], &mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        while let Some(start) = rest.iter().position(|&byte| byte != 0) {
            rest = &rest[start..];
            read_one(&mut rest, self)?;
        }
        Ok(())
    }
}
