//! What every long computation needs from its surroundings: threads, a clock, a way to stop, and memory.

mod context;
mod float_mode;
mod lock;
pub mod memory;
mod ranks;
mod rehearsal;
mod scheduler;
mod tasks;
mod trace;
mod workers;

pub use context::{Context, Ending, Logger, Progress, Watcher};
pub use float_mode::FloatMode;
pub use lock::lock;
pub use ranks::{Collective, Ranks, Traffic, add_up};
pub use trace::{Phase, Round};

/// A seeded generator whose stream is the same on every platform.
pub type Random = rand_pcg::Pcg64Mcg;

/// The generator for `seed`. Each use within one fit takes its own `stream`, so that uses do not disturb each other.
pub fn random(seed: u64, stream: u64) -> Random {
    rand::SeedableRng::seed_from_u64(seed ^ stream.wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

/// Fisher and Yates's shuffle. Scaling 32 random bits has a bias too small to matter to a sweep, and needs no division.
pub fn shuffle<T>(items: &mut [T], random: &mut Random) {
    for last in (1..items.len()).rev() {
        items.swap(last, ((u64::from(rand::RngCore::next_u32(random)) * (last as u64 + 1)) >> 32) as usize);
    }
}
