//! Processes that work on one call together.
//!
//! All that they need is one collective operation, in which each rank hands a message to all. A rank that fails
//! sends its error in place of its next message, so the others learn of it wherever they are, and nobody waits.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::context::{Context, Ending};
use crate::error::{Error, Result, ensure};

/// What carries the messages.
pub trait Collective {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Every rank's message, in order. If it fails, it fails on all ranks.
    fn all_gather(&self, message: &[u8]) -> Result<Vec<Vec<u8>>>;
}

/// What has been exchanged so far.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Traffic {
    pub rounds: u64,
    /// The sum of all ranks' messages, which is what each rank receives.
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

/// The last byte of a message says whether the bytes before it are a value or a [`Failure`].
const VALUE: u8 = 0;
const FAILURE: u8 = 1;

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
        let ranks = Self { collective: (collective.size() > 1).then_some(collective), ..Self::default() };
        match panic::catch_unwind(AssertUnwindSafe(|| work(&ranks))) {
            Ok(Ok(result)) => ranks.gather(()).map(|_| result),
            Ok(Err(error)) => Err(ranks.announce(error)),
            Err(payload) => {
                ranks.announce(Error::Unsupported("stopped by a bug in svmo".into()));
                panic::resume_unwind(payload)
            }
        }
    }

    pub fn rank(&self) -> usize {
        self.collective.map_or(0, Collective::rank)
    }

    pub fn size(&self) -> usize {
        self.collective.map_or(1, Collective::size)
    }

    pub fn traffic(&self) -> Traffic {
        self.traffic.get()
    }

    /// Every rank's value, in order.
    pub fn gather<T: Message>(&self, value: T) -> Result<Vec<T>> {
        let Some(collective) = self.collective else { return Ok(vec![value]) };
        let mut values = Vec::new();
        for message in self.exchange(collective, encode(&value)?, VALUE)? {
            values.push(decode(&message)?);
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
        if self.collective.is_none() {
            return Ok(value);
        }
        Ok(self.gather(value)?.into_iter().reduce(combine).expect("there is a rank"))
    }

    pub fn total(&self, value: f64) -> Result<f64> {
        self.reduce(value, |a, b| a + b)
    }

    pub fn largest(&self, value: f64) -> Result<f64> {
        self.reduce(value, f64::max)
    }

    /// What rank 0 computes. Different processors round differently, so a result that all must share is made once.
    pub fn broadcast<T: Message>(&self, compute: impl FnOnce() -> Result<T>) -> Result<T> {
        let value = (self.rank() == 0).then(compute).transpose()?;
        Ok(self.concatenate(Vec::from_iter(value))?.swap_remove(0))
    }

    /// The sums of equally long lists, entry by entry, with the same rounding on every rank.
    pub fn sum(&self, values: Vec<f64>) -> Result<Vec<f64>> {
        Ok(add_up(self.gather(values)?))
    }

    /// How many items the ranks before this one have, and how many all have.
    pub fn count(&self, own: usize) -> Result<(usize, usize)> {
        if self.collective.is_none() {
            return Ok((0, own));
        }
        let counts = self.gather(own)?;
        Ok((counts[..self.rank()].iter().sum(), counts.iter().sum()))
    }

    /// Refuses a value that is not the same on all ranks.
    pub fn agree(&self, value: &impl Serialize, what: &str) -> Result<()> {
        let digests = self.gather(crc32fast::hash(&encode(value)?))?;
        for (rank, digest) in digests.iter().enumerate() {
            ensure!(*digest == digests[0], Data, "ranks 0 and {rank} were given different {what}");
        }
        Ok(())
    }

    /// Why some rank should stop now, if one should.
    pub fn interruption(&self, context: &Context) -> Result<Option<Ending>> {
        self.reduce(context.interruption(), Option::max)
    }

    /// Tells the others of an error, unless they know. Returns the one that all report.
    fn announce(&self, error: Error) -> Error {
        let Some(collective) = self.collective.filter(|_| !self.has_failed.get()) else { return error };
        let outcome = encode(&Failure(error.clone())).and_then(|message| self.exchange(collective, message, FAILURE));
        outcome.err().unwrap_or(error)
    }

    /// Every rank's encoded value, or the first failure among them.
    fn exchange(&self, collective: &dyn Collective, mut message: Vec<u8>, kind: u8) -> Result<Vec<Vec<u8>>> {
        message.push(kind);
        let mut messages = collective.all_gather(&message).inspect_err(|_| self.has_failed.set(true))?;
        let Traffic { rounds, bytes } = self.traffic.get();
        let received: usize = messages.iter().map(Vec::len).sum();
        self.traffic.set(Traffic { rounds: rounds + 1, bytes: bytes + received as u64 });

        let kinds: Vec<Option<u8>> = messages.iter_mut().map(Vec::pop).collect();
        let Some(rank) = kinds.iter().position(|kind| *kind == Some(FAILURE)) else { return Ok(messages) };
        self.has_failed.set(true);
        let Failure(error) = decode(&messages[rank])?;
        let is_everywhere = messages.iter().all(|message| *message == messages[rank]);
        Err(if is_everywhere { error } else { error.at(format!("rank {rank}")) })
    }
}

fn decode<T: DeserializeOwned>(message: &[u8]) -> Result<T> {
    postcard::from_bytes(message).map_err(|_| Error::Format("the ranks are not making the same call".into()))
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_allocvec(value).map_err(|error| Error::Format(format!("cannot encode a message: {error}")))
}

/// The sums of equally long lists, entry by entry.
pub fn add_up(lists: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    let add = |mut sums: Vec<f64>, list: Vec<f64>| {
        sums.iter_mut().zip(list).for_each(|(sum, value)| *sum += value);
        sums
    };
    lists.into_iter().reduce(add).unwrap_or_default()
}
