//! Processes that work on one call together.
//!
//! They need two collective operations: a sum, and a gather in which each rank hands a message to all. Every exchange
//! begins with the sum of a short *header*. A rank that fails says so in its next header, so the others learn of it
//! wherever they are, and nobody waits.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::context::{Context, Ending};
use crate::error::{Code, Error, Result, ensure};

/// What carries the messages.
pub trait Collective {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// The most bytes that one operation can deliver to a rank.
    fn most_bytes(&self) -> usize;

    /// Every rank's message, in order.
    fn all_gather(&self, message: &[u8]) -> Vec<Vec<u8>>;

    /// Replaces each value by its sum over the ranks, which all get the same bits.
    fn all_sum(&self, values: &mut [f64]);
}

/// What has been exchanged so far.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Traffic {
    pub rounds: u64,
    /// What each rank receives: all ranks' messages, and the sums.
    pub bytes: u64,
}

/// This process's view of the ranks. All must call the same methods in the same order.
#[derive(Default)]
pub struct Ranks<'a> {
    collective: Option<&'a dyn Collective>,
    /// Whether all ranks know of an error.
    has_failed: Cell<bool>,
    traffic: Cell<Traffic>,
}

/// Something that can travel between ranks.
pub trait Message: Serialize + DeserializeOwned {}
impl<T: Serialize + DeserializeOwned> Message for T {}

/// A header holds the number of ranks that have failed, what the exchange is, that number's square, and then room for
/// a sum of this many values, which needs nothing more.
const ROOM_IN_HEADER: usize = 5;
/// What an exchange is: this for a gather, and otherwise the length of a sum.
const GATHER: f64 = -1.0;

#[derive(Serialize, Deserialize)]
struct Failure(#[serde(with = "Cause")] Error);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Error")]
enum Cause {
    Parameter(String),
    Data(String),
    Format(String),
    Io(String),
    Unsupported(String),
    OutOfMemory(String),
    Numerical(String),
    Cancelled,
}

impl<'a> Ranks<'a> {
    /// One process, which sends nothing.
    pub fn alone() -> Self {
        Self::default()
    }

    /// Runs `work` on every rank. Either all succeed, or all return the error of the first that failed.
    pub fn together<R>(collective: &'a dyn Collective, work: impl FnOnce(&Self) -> Result<R>) -> Result<R> {
        assert!(cfg!(feature = "ranks") || collective.size() == 1, "svmo was built without the feature `ranks`");
        let ranks = Self { collective: (collective.size() > 1).then_some(collective), ..Self::default() };
        match panic::catch_unwind(AssertUnwindSafe(|| work(&ranks))) {
            Ok(Ok(result)) => ranks.gather(()).map(|_| result),
            Ok(Err(error)) => Err(ranks.announce(error)),
            Err(payload) => {
                ranks.announce(Code::Internal.error("stopped by a bug in svmo".into()));
                panic::resume_unwind(payload)
            }
        }
    }

    /// Without the feature, the compiler sees that there is never another rank.
    #[inline(always)]
    fn collective(&self) -> Option<&'a dyn Collective> {
        self.collective.filter(|_| cfg!(feature = "ranks"))
    }

    pub fn rank(&self) -> usize {
        self.collective().map_or(0, Collective::rank)
    }

    pub fn size(&self) -> usize {
        self.collective().map_or(1, Collective::size)
    }

    pub fn traffic(&self) -> Traffic {
        self.traffic.get()
    }

    /// Every rank's value, in order.
    pub fn gather<T: Message>(&self, value: T) -> Result<Vec<T>> {
        let Some(collective) = self.collective() else { return Ok(vec![value]) };
        let message = encode(&value)?;
        self.begin(collective, GATHER, &mut [])?;
        let mut own = Some(value);
        let mut values = Vec::new();
        for (rank, message) in self.gather_in_pieces(collective, &message).into_iter().enumerate() {
            values.push(own.take_if(|_| rank == self.rank()).map_or_else(|| decode(&message), Ok)?);
        }
        Ok(values)
    }

    /// All ranks' lists, end to end.
    pub fn concatenate<T: Message>(&self, list: Vec<T>) -> Result<Vec<T>> {
        self.reduce(list, |mut all, later| {
            all.extend(later);
            all
        })
    }

    /// All ranks' values, combined in order.
    pub fn reduce<T: Message>(&self, value: T, combine: impl FnMut(T, T) -> T) -> Result<T> {
        if self.collective().is_none() {
            return Ok(value);
        }
        Ok(self.gather(value)?.into_iter().reduce(combine).expect("there is a rank"))
    }

    pub fn total(&self, value: f64) -> Result<f64> {
        if self.collective().is_none() { Ok(value) } else { Ok(self.sum(vec![value])?[0]) }
    }

    pub fn totals<const N: usize>(&self, mut values: [f64; N]) -> Result<[f64; N]> {
        if self.collective().is_some() {
            let sums = self.sum(values.into())?;
            values.copy_from_slice(&sums);
        }
        Ok(values)
    }

    pub fn largest(&self, value: f64) -> Result<f64> {
        self.reduce(value, f64::max)
    }

    /// What rank 0 computes. Different processors round differently, so a result that all must share is made once.
    pub fn broadcast<T: Message>(&self, compute: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.collective().is_none() {
            return compute();
        }
        let value = (self.rank() == 0).then(compute).transpose()?;
        Ok(self.concatenate(Vec::from_iter(value))?.swap_remove(0))
    }

    /// The sums of equally long lists, entry by entry, with the same rounding on every rank.
    pub fn sum(&self, mut values: Vec<f64>) -> Result<Vec<f64>> {
        let Some(collective) = self.collective() else { return Ok(values) };
        let length = values.len();
        if length <= ROOM_IN_HEADER {
            return self.begin(collective, length as f64, &mut values).map(|()| values);
        }
        self.begin(collective, length as f64, &mut [])?;
        values
            .chunks_mut((collective.most_bytes() / size_of::<f64>()).max(1))
            .for_each(|piece| collective.all_sum(piece));
        self.record(0, length * size_of::<f64>());
        Ok(values)
    }

    /// How many items the ranks before this one have, and how many all have.
    pub fn count(&self, own: usize) -> Result<(usize, usize)> {
        if self.collective().is_none() {
            return Ok((0, own));
        }
        let counts = self.gather(own)?;
        Ok((counts[..self.rank()].iter().sum(), counts.iter().sum()))
    }

    /// Refuses a value that is not the same on all ranks.
    pub fn agree(&self, value: &impl Serialize, what: &str) -> Result<()> {
        let digests = self.gather(crc32fast::hash(&encode(value)?))?;
        for (rank, digest) in digests.iter().enumerate() {
            ensure!(*digest == digests[0], WrongCoding, "ranks 0 and {rank} were given different {what}");
        }
        Ok(())
    }

    /// Why some rank should stop now, if one should.
    pub fn interruption(&self, context: &Context) -> Result<Option<Ending>> {
        self.reduce(context.interruption(), Option::max)
    }

    /// Tells the others of an error, unless they know. Returns the one that all report.
    fn announce(&self, error: Error) -> Error {
        let Some(collective) = self.collective().filter(|_| !self.has_failed.get()) else { return error };
        let mut header = [0.0; 3 + ROOM_IN_HEADER];
        header[0] = 1.0;
        collective.all_sum(&mut header);
        self.first_failure(collective, &encode(&Failure(error)).unwrap_or_default())
    }

    /// Sums the header, with a few `values` in it. Fails if any rank has failed, or is in another kind of exchange.
    fn begin(&self, collective: &dyn Collective, kind: f64, values: &mut [f64]) -> Result<()> {
        let mut header = [0.0; 3 + ROOM_IN_HEADER];
        // A small stand-in for the kind keeps the sums exact.
        let mark = kind % 1021.0;
        header[1..3].copy_from_slice(&[mark, mark * mark]);
        header[3..][..values.len()].copy_from_slice(values);
        collective.all_sum(&mut header);
        self.record(1, size_of_val(&header));
        if header[0] > 0.0 {
            return Err(self.first_failure(collective, &[]));
        }
        // The marks are all equal exactly when they have no variance.
        if header[1] * header[1] != header[2] * collective.size() as f64 {
            self.has_failed.set(true);
            return Err(not_the_same_call());
        }
        values.copy_from_slice(&header[3..][..values.len()]);
        Ok(())
    }

    /// The error of the first rank that has one. A rank that has none sends nothing.
    fn first_failure(&self, collective: &dyn Collective, own: &[u8]) -> Error {
        self.has_failed.set(true);
        let messages = self.gather_in_pieces(collective, own);
        let rank = messages.iter().position(|message| !message.is_empty()).unwrap_or(0);
        let error = decode(&messages[rank]).map_or_else(|error| error, |Failure(error)| error);
        let is_everywhere = messages.iter().all(|message| *message == messages[rank]);
        if is_everywhere { error } else { error.at(format!("rank {rank}")) }
    }

    /// Every rank's message, in as many operations as it takes. Each piece ends in a byte that says whether more follow.
    fn gather_in_pieces(&self, collective: &dyn Collective, mut rest: &[u8]) -> Vec<Vec<u8>> {
        let longest = (collective.most_bytes() / collective.size()).max(2) - 1;
        let mut messages = vec![Vec::new(); collective.size()];
        loop {
            let (piece, later) = rest.split_at(rest.len().min(longest));
            rest = later;
            let mut has_more = false;
            for (message, mut piece) in
                messages.iter_mut().zip(collective.all_gather(&[piece, &[u8::from(!rest.is_empty())]].concat()))
            {
                self.record(0, piece.len());
                has_more |= piece.pop() == Some(1);
                if message.is_empty() { *message = piece } else { message.append(&mut piece) }
            }
            if !has_more {
                return messages;
            }
        }
    }

    fn record(&self, rounds: u64, bytes: usize) {
        let so_far = self.traffic.get();
        self.traffic.set(Traffic { rounds: so_far.rounds + rounds, bytes: so_far.bytes + bytes as u64 });
    }
}

fn not_the_same_call() -> Error {
    Code::RanksDisagree.error("the ranks are not making the same call".into())
}

fn decode<T: DeserializeOwned>(message: &[u8]) -> Result<T> {
    postcard::from_bytes(message).map_err(|_| not_the_same_call())
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_allocvec(value).map_err(|error| Code::RanksDisagree.error(format!("cannot encode a message: {error}")))
}

/// The sums of equally long lists, entry by entry.
pub fn add_up(lists: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    let add = |mut sums: Vec<f64>, list: Vec<f64>| {
        sums.iter_mut().zip(list).for_each(|(sum, value)| *sum += value);
        sums
    };
    lists.into_iter().reduce(add).unwrap_or_default()
}
