//! The core's collective operations, on MPI.

use mpi::Count;
use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use svmo::internal::runtime::Collective;

pub struct Link(pub SimpleCommunicator);

impl Collective for Link {
    fn rank(&self) -> usize {
        self.0.rank() as usize
    }

    fn size(&self) -> usize {
        self.0.size() as usize
    }

    /// MPI counts in 32 bits.
    fn most_bytes(&self) -> usize {
        Count::MAX as usize
    }

    fn all_gather(&self, message: &[u8]) -> Vec<Vec<u8>> {
        let mut counts: Vec<Count> = vec![0; self.size()];
        self.0.all_gather_into(&(message.len() as Count), &mut counts[..]);
        let starts: Vec<Count> =
            counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))).collect();
        let mut all = vec![0u8; counts.iter().sum::<Count>() as usize];
        self.0.all_gather_varcount_into(message, &mut PartitionMut::new(&mut all[..], &counts[..], &starts[..]));
        starts.iter().zip(&counts).map(|(&start, &count)| all[start as usize..][..count as usize].to_vec()).collect()
    }

    fn all_sum(&self, values: &mut [f64]) {
        let own = values.to_vec();
        self.0.all_reduce_into(&own[..], values, SystemOperation::sum());
    }
}
