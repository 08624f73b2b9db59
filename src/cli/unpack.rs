//! Files packed with gzip, bzip2 or xz.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

/// A small file may unpack to this much, and a larger one to this many times its size. Real data stays far below.
const ALWAYS_ALLOWED: u64 = 256 << 20;
const MOST_GROWTH: u64 = 100;
/// A dictionary of 256 MiB and the decoder's own needs. `xz -9` asks for a quarter of that.
const MOST_XZ_KIB: u32 = 257 << 10;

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

type Input<'a> = Box<dyn BufRead + 'a>;

/// The bytes themselves, if they are not packed.
pub fn unpack(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    let Some(packing) = Packing::of(&bytes) else { return Ok(bytes) };
    let limit = limit(bytes.len());
    let mut unpacked = Vec::new();
    let read = packing.reader(Box::new(&bytes[..])).take(limit + 1).read_to_end(&mut unpacked)?;
    if read as u64 > limit { Err(too_large()) } else { Ok(unpacked) }
}

#[derive(Clone, Copy)]
pub enum Packing {
    Gzip,
    Bzip2,
    Xz,
}

impl Packing {
    /// Enough of a file's start to tell its packing.
    pub const MARK_BYTES: u64 = 8;

    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // After the level comes the mark of a block, or of an empty stream.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
                Some(Self::Bzip2)
            }
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    /// Unpacks as it is read, without any limit.
    pub fn reader(self, input: Input<'_>) -> Unpacker<'_> {
        Unpacker(Some(match self {
            Self::Gzip => Member::Gzip(Box::new(GzDecoder::new(input))),
            Self::Bzip2 => Member::Bzip2(BzDecoder::new(input)),
            Self::Xz => Member::Xz(Box::new(XzReader::new_mem_limit(input, true, MOST_XZ_KIB))),
        }))
    }
}

/// `None` at the end.
pub struct Unpacker<'a>(Option<Member<'a>>);

/// Packed files may be joined end to end. The reader of xz takes all of them by itself.
enum Member<'a> {
    Gzip(Box<GzDecoder<Input<'a>>>),
    Bzip2(BzDecoder<Input<'a>>),
    Xz(Box<XzReader<Input<'a>>>),
}

impl Read for Unpacker<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = match &mut self.0 {
                None => return Ok(0),
                Some(Member::Gzip(member)) => member.read(buffer),
                Some(Member::Bzip2(member)) => member.read(buffer),
                Some(Member::Xz(members)) => members.read(buffer),
            };
            let read = read.map_err(|error| match error.kind() {
                io::ErrorKind::OutOfMemory => {
                    io::Error::other("it asks for more memory than is free, or than the limit of 256 MiB; if it is sound, unpack it first")
                }
                _ => io::Error::other(format!("is it cut short or damaged? ({error})")),
            })?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let (packing, mut rest) = match self.0.take() {
                Some(Member::Gzip(member)) => (Packing::Gzip, member.into_inner()),
                Some(Member::Bzip2(member)) => (Packing::Bzip2, member.into_inner()),
                Some(Member::Xz(_)) | None => return Ok(0),
            };
            if has_more_than_padding(&mut rest)? {
                *self = packing.reader(rest);
            }
        }
    }
}

/// Skips the zeros with which tape programs pad a file.
fn has_more_than_padding(input: &mut Input) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        input.consume(zeros);
    }
}
