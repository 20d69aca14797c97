//! The largest sizes accepted. Each is checked before anything of that size is allocated.

use crate::{Error, Result};

/// An upper bound on one kind of size.
#[derive(Clone, Copy, Debug)]
pub struct Limit<'a> {
    /// What is counted.
    pub name: &'static str,
    /// The most allowed.
    pub most: u64,
    /// The arguments that set the size, in words for a refusal.
    pub cause: &'a str,
}

impl<'a> Limit<'a> {
    const fn new(name: &'static str, most: u64, cause: &'a str) -> Self {
        Self { name, most, cause }
    }

    /// Refuses a size beyond the limit.
    pub fn check(self, size: f64) -> Result<()> {
        if size <= self.most as f64 {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "The number of {} is {}, and the limit is {}. Reduce {}. {{remedy limits}}",
            self.name,
            with_commas(size),
            with_commas(self.most as f64),
            self.cause
        )))
    }
}

fn with_commas(count: f64) -> String {
    if count >= 1e15 || count.is_nan() {
        return format!("{count:.0e}");
    }
    let digits = format!("{count:.0}");
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// Refuses work on so many numbers unless the system will lend the memory for them.
///
/// Rust ends the process when an allocation fails. So whatever grows with the input asks here first
/// for the most that it will hold, which costs little, since the memory is not touched.
pub fn room(numbers: usize) -> Result<()> {
    // A system may refuse one vast piece of what it would lend in several.
    const PIECE: usize = 1 << 26;
    let piece = |first: usize| {
        let mut piece = Vec::<f64>::new();
        piece.try_reserve_exact(PIECE.min(numbers - first)).map(|()| piece)
    };
    let lent =
        || (0..numbers).step_by(PIECE).map(piece).collect::<std::result::Result<Vec<_>, _>>();
    if numbers < 1 << 18 || std::hint::black_box(lent()).is_ok() {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "This may need {} MB of memory more than the system will give. Use fewer rows, terms or draws, \
         or free some memory.",
        with_commas(numbers as f64 / 131_072.0)
    )))
}

/// Refuses to keep more values than [`KEPT`] allows for this `cause`, or than there is room for.
pub fn kept(cause: &str, values: f64) -> Result<()> {
    Limit { cause, ..KEPT }.check(values).and_then(|()| room(4 * values as usize))
}

/// Refuses a sample with too many rows, or too many terms beside the response.
pub fn sample(rows: usize, terms: usize) -> Result<()> {
    ROWS.check(rows as f64)?;
    PREDICTORS.check(terms as f64)?;
    VALUES.check(rows as f64 * (terms + 1) as f64)?;
    // The sample, and the fitted values and residuals of its line.
    room(rows * (terms + 6))
}

/// Rows of one sample.
pub const ROWS: Limit = Limit::new("rows", 10_000_000, "`data` or `n`");
/// Predictors or regressors in one regression.
pub const PREDICTORS: Limit = Limit::new("predictors", 200, "the terms of `formula`");
/// Rows times columns of one sample.
pub const VALUES: Limit =
    Limit::new("values in the sample", 200_000_000, "`data` or `n`, or the terms of `formula`");
/// Predictors in a restricted likelihood, whose search grows with their sixth power.
pub const LIKELIHOOD_PREDICTORS: Limit =
    Limit::new("predictors in a restricted likelihood", 8, "the terms of `formula`");
/// Predictors in a bias-corrected VAR, whose correction grows with their fourth power.
pub const VAR_PREDICTORS: Limit = Limit::new("predictors in a VAR", 50, "the terms of `formula`");
/// Order of an autoregression.
pub const ORDER: Limit = Limit::new("autoregressive lags", 50, "`order`");
/// Simulated paths in indirect inference.
pub const PATHS: Limit = Limit::new("paths", 10_000_000, "`paths`");
/// Bootstrap draws.
pub const DRAWS: Limit = Limit::new("draws", 1_000_000, "`draws`");
/// Rows times paths, or rows times draws.
pub const SIMULATED_ROWS: Limit =
    Limit::new("simulated rows (rows times paths or draws)", 2_000_000_000, "`paths` or `draws`");
/// Monte Carlo replications of one design.
pub const REPLICATIONS: Limit = Limit::new("replications", 1_000_000_000, "`reps`");
/// Simulated values returned to the caller.
pub const KEPT: Limit =
    Limit::new("simulated values kept", 200_000_000, "`nsim`, or `reps` with `keep`");

/// Every limit, under the key by which callers refer to it.
pub const ALL: [(&str, Limit); 11] = [
    ("rows", ROWS),
    ("predictors", PREDICTORS),
    ("values", VALUES),
    ("likelihood_predictors", LIKELIHOOD_PREDICTORS),
    ("var_predictors", VAR_PREDICTORS),
    ("order", ORDER),
    ("paths", PATHS),
    ("draws", DRAWS),
    ("simulated_rows", SIMULATED_ROWS),
    ("replications", REPLICATIONS),
    ("kept", KEPT),
];
