//! Estimates and tests for regressions that least squares gets wrong in small samples.
//!
//! In `y[t] = a + b x[t-1] + u[t]`, with a persistent `x` whose innovations move with `u`, the
//! least-squares slope is biased and its t-test rejects too often. Put the data in a [`Sample`],
//! choose a [`Method`], and ask the [`Fit`] for tests and intervals.
//!
//! ```
//! use predreg_core::studies::design::{Design, Predictive};
//! use predreg_core::{Alternative, Context, Data, Method, Options, Sample, Seed, Timing, Workers};
//!
//! // 100 rows, a root of 0.95, no predictability, innovations correlated at -0.95.
//! let design = Design::predictive(100, Predictive::simple(0.95, 0.0, -0.95))?;
//! let columns = design.simulate(Seed(1));
//! let sample = Sample::new(&Data::new(Timing::Predictive, &columns[0], &[&columns[1]]))?;
//!
//! let workers = Workers::serial();
//! let options = Options::default().with("order", 1.0).with("se", "robust");
//! let method = Method::new("stambaugh", &options)?;
//! let fit = method.fit(&sample, Context { seed: Seed(0), workers: &workers })?;
//! assert!(fit.estimate.slopes[0] < fit.estimate.least_squares[0]);
//!
//! let p_value = fit.test(&[Some(0.0)])?.p_value(Alternative::TwoSided);
//! let [lower, upper] = fit.interval(0, 0.95, Alternative::TwoSided)?;
//! assert_eq!(p_value > 0.05, lower < 0.0 && 0.0 < upper);
//! # Ok::<(), predreg_core::Error>(())
//! ```
//!
//! Each layer uses only those before it: [`numeric`], [`model`], [`resample`], [`methods`] and
//! [`studies`], which see only a [`Method`].

#![warn(missing_docs)]
#![forbid(unsafe_code)]

pub mod calendar;
mod error;
pub mod limits;
pub mod methods;
pub mod model;
pub mod numeric;
pub mod resample;
pub mod studies;

pub use error::{Error, Result, Variable};
pub use methods::{Method, Options, Procedure, Value};
pub use model::data::Data;
pub use model::estimate::{Dynamics, Estimate, Flag, Level, Persistence};
pub use model::evidence::{Alternative, Evidence};
pub use model::fit::Fit;
pub use model::inference::{Figure, Inference, Request, Workings};
pub use model::sample::{Sample, Unit, standardised_series};
pub use model::specification::{Role, Specification, Timing};
pub use numeric::random::Seed;
pub use numeric::workers::{Context, Workers};
