//! Numerical building blocks, which know no model.

pub mod autoregression;
pub mod distributions;
pub mod lanes;
pub mod least_squares;
pub mod leverage;
pub mod matrix;
pub mod moments;
pub mod newton;
pub mod noise;
pub mod order;
pub mod ordinary;
pub mod polynomial;
pub mod precision;
pub mod projection;
pub mod random;
pub mod running;
pub mod search;
pub mod serial;
pub mod sweep;
pub mod watch;
pub mod workers;
