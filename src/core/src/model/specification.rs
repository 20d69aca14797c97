//! What each term of a regression is, and how it is timed.

use crate::Variable;

/// What the response is regressed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// `y[t]` on `x[t-1]`. The first row needs no response.
    Predictive,
    /// `y[t]` on `y[t-1]` and `x[t]`. The first row needs only the response.
    Dynamic,
}

/// The part that a term can play, beyond being the response or a tested predictor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Lagged and modelled with the predictors, but never tested.
    Control,
    /// Taken at the response's date and not modelled, as a trend or a dummy is.
    Fixed,
    /// A past value of the response.
    OwnLag,
    /// A response that spans several periods, so that neighbouring rows overlap.
    Overlap,
}

impl Role {
    /// Every role.
    pub const ALL: [Self; 4] = [Self::Control, Self::Fixed, Self::OwnLag, Self::Overlap];

    /// A short, stable name.
    pub fn name(self) -> &'static str {
        ["controls", "fixed", "own_lags", "overlap"][self as usize]
    }
}

/// The roles and the timing of a regression's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Specification {
    /// What the response is regressed on.
    pub timing: Timing,
    /// How many of the last predictors are controls.
    pub controls: usize,
    /// The lags of the response, of which the first is the latest that is complete at `t - 1`.
    pub own_lags: usize,
    /// Whether that is only the most to try, and each sample chooses its own number.
    pub choose_lags: bool,
    /// The periods that `y[t]` spans, from `t - 1` on.
    pub overlap: usize,
    /// Whether the predictors may lack their last row, which least squares does not need.
    pub open: bool,
}

impl From<Timing> for Specification {
    fn from(timing: Timing) -> Self {
        Self { timing, controls: 0, own_lags: 0, choose_lags: false, overlap: 1, open: false }
    }
}

impl Specification {
    /// The first row in which a variable is needed.
    pub(super) fn first_needed(self, variable: Variable) -> usize {
        match variable {
            Variable::Response => usize::from(self.timing == Timing::Predictive),
            Variable::Predictor(_) => usize::from(self.timing == Timing::Dynamic),
            Variable::Fixed(_) => 1,
        }
    }
}
