//! The model of cost. Its unit is the *term*: one multiply-add of a kernel value's product, in the SIMD loops.

/// Tests change these to force a route on small data.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Thresholds {
    /// What a value costs beyond its product: the exponential, and its place in a sum.
    pub terms_to_finish: f64,
    /// Storing a value in main memory and fetching it again.
    pub terms_to_store: f64,
    /// The same in memory that the system must first hand over, which it does for a cache of more than so many values.
    pub terms_to_store_afresh: f64,
    pub values_at_hand: f64,
    /// Copying a value into a new table that fits the processor's cache, and into one that does not.
    pub terms_to_copy_in_cache: f64,
    pub terms_to_copy: f64,
    /// The largest table that fits there has so many rows: 4 MiB.
    pub rows_of_table_in_cache: usize,
    /// Fetching a value's mirror image from a working set's block, and from a row in main memory.
    pub terms_to_mirror_in_block: f64,
    pub terms_to_mirror_in_row: f64,
    /// Keeping a value for other pairs of classes, and moving it and its neighbour across the pair to their columns.
    pub terms_to_share_a_row: f64,
    /// Finishing one value by itself, outside the SIMD loops.
    pub terms_to_finish_alone: f64,
    /// SMO reads about so many kernel rows for its first working sets, and then this share of all rows.
    pub rows_of_first_sets: f64,
    pub share_of_later_rows: f64,
    /// SMO solves up to this many variables in one or two working sets, which nothing else can beat.
    pub variables_of_two_sets: usize,
    /// On fewer dense variables, SMO needs fewer passes over the rows than coordinate descent does.
    pub dense_variables_for_sweeps: usize,
    /// Looking for equal rows costs about as much as this many kernel rows.
    pub rows_to_merge: usize,
    /// Setting up a pass in `f32` costs as much as solving this many variables in `f64` on values that cost nothing.
    pub variables_to_repay_f32: usize,
    /// `f32` must close the gap to this share of the gradient's size, or it saves too little.
    pub useful_reach: f64,
    /// Coordinate descent takes about this many sweeps under a squared loss, where few rows can be shrunk away.
    pub sweeps_to_descend: f64,
    /// A sweep over fewer entries finds them in the processor's cache, and is too quick to share among threads.
    pub entries_to_share_a_sweep: usize,
    /// Sparse rows need this many entries for each weight and each copy of the weights, or a turn is most of a sweep.
    pub entries_per_weight_for_a_copy: usize,
    /// A working set with fewer free variables takes steps on their face, which regions would not.
    pub free_for_regions: usize,
    /// Newton's steps on a smoothed hinge beat SMO from this many rows for each feature.
    pub rows_per_feature_for_newton: usize,
    /// A map's table of more features than this, 128 MiB, is not made if the method can do without.
    pub most_features_to_store: usize,
    /// With fewer pairs of classes for each rank, the ranks could not be kept equally busy.
    pub pairs_per_rank: usize,
    /// Rows of at most this many entries in all, about 200 MB, may be copied to every rank.
    pub most_entries_to_copy: usize,
}

impl Thresholds {
    pub const DEFAULT: Self = Self {
        terms_to_finish: 12.0,
        terms_to_store: 32.0,
        terms_to_store_afresh: 100.0,
        values_at_hand: 16e6,
        terms_to_copy_in_cache: 10.0,
        terms_to_copy: 64.0,
        rows_of_table_in_cache: 1024,
        terms_to_mirror_in_block: 64.0,
        terms_to_mirror_in_row: 384.0,
        terms_to_share_a_row: 128.0,
        terms_to_finish_alone: 512.0,
        rows_of_first_sets: 400.0,
        share_of_later_rows: 0.1,
        variables_of_two_sets: 512,
        dense_variables_for_sweeps: 2500,
        rows_to_merge: 2048,
        variables_to_repay_f32: 128,
        useful_reach: 0.01,
        sweeps_to_descend: 150.0,
        entries_to_share_a_sweep: 1 << 19,
        entries_per_weight_for_a_copy: 24,
        free_for_regions: 600,
        rows_per_feature_for_newton: 20,
        most_features_to_store: 1 << 24,
        pairs_per_rank: 3,
        most_entries_to_copy: 1 << 24,
    };

    /// Whether a value of so many terms is fetched faster than it is computed again.
    pub fn is_worth_storing(&self, terms: usize) -> bool {
        terms as f64 >= self.terms_to_store
    }

    /// As [`Self::is_worth_storing`], for the rows that SMO will read of a square matrix.
    pub fn is_worth_caching(&self, rows: usize, terms: usize) -> bool {
        let is_at_hand = self.share_read(rows) * (rows as f64).powi(2) <= self.values_at_hand;
        self.is_worth_storing(terms) && (is_at_hand || terms as f64 >= self.terms_to_store_afresh)
    }

    pub fn repays_sharing_a_sweep(&self, entries: usize) -> bool {
        entries >= self.entries_to_share_a_sweep
    }

    /// The share of a matrix of so many rows that SMO is expected to read.
    pub(super) fn share_read(&self, rows: usize) -> f64 {
        (self.rows_of_first_sets / rows as f64 + self.share_of_later_rows).min(1.0)
    }
}

impl Default for Thresholds {
    fn default() -> Self {
        Self::DEFAULT
    }
}
