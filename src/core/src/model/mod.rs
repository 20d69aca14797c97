//! What every method shares: the specification, the sample, estimates, covariances and tests.

pub mod covariance;
pub mod data;
pub mod diagnostics;
pub mod estimate;
pub mod evidence;
pub mod fit;
pub mod forecast;
pub mod higher_order;
pub mod inference;
pub mod interleaved;
pub mod least_squares;
pub mod line;

pub mod sample;
pub mod single;
pub mod specification;
pub mod summaries;
pub mod system;
pub mod wald;
