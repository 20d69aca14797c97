//! Running a [`crate::Method`] many times: on simulated data, on windows, or on many predictors.

pub mod comparison;
pub mod design;
pub mod forecast;
pub mod monte_carlo;
pub mod report;

pub mod windows;
