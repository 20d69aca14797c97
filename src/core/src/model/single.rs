//! The [`System`] of one predictor, for one sample or for a lane of them.

use super::system::System;
use crate::numeric::distributions::Reference;
use crate::numeric::lanes::{LANES, Lanes, Real, kernel, mean, row_by_row};
use crate::numeric::matrix::values;
use crate::numeric::moments::Moments;
use crate::numeric::ordinary;
use crate::{Data, Estimate, Flag, Level, Persistence, Result};
use nalgebra::U1;

/// The least-squares fit of `y[t] = a + b x[t-1] + u[t]` and `x[t] = c + r x[t-1] + v[t]`.
#[derive(Clone, Copy, Debug)]
pub struct Single<T = f64> {
    /// The number of regression rows.
    pub n: f64,
    /// The means of `x[t-1]`, `x[t]` and `y[t]`.
    pub means: [T; 3],
    /// Their centred sums of squares.
    pub squares: [T; 3],
    /// The estimate of `b`.
    pub slope: T,
    /// The estimate of `r`.
    pub root: T,
    /// The sum of squares of the residuals `u`.
    pub uu: T,
    /// The sum of squares of the residuals `v`.
    pub vv: T,
    /// The slope of `u` on `v`.
    pub phi: T,
    /// The sum of squares of `e = u - phi v`.
    pub ee: T,
}

impl<T: Real> Single<T> {
    /// `products` is the lower triangle of the centred cross-products, by row.
    #[inline(always)]
    pub(crate) fn new(rows: usize, means: [T; 3], products: [T; 6]) -> Self {
        let [lagged, across, current, with_lagged, with_current, total] = products;
        let inverse = T::from(1.0) / lagged;
        let (slope, root) = (with_lagged * inverse, across * inverse);
        let (uu, vv) = (total - slope * with_lagged, current - root * across);
        let uv = with_current - across * slope;
        let phi = uv / vv;
        let (ee, squares) = ((uu - phi * uv).each(|ee| ee.max(0.0)), [lagged, current, total]);
        Self { n: rows as f64, means, squares, slope, root, uu, vv, phi, ee }
    }

    /// The best slope for a given root, and its variance for an error of unit variance: what
    /// [`System::augmented`] gives.
    #[inline(always)]
    pub fn augmented(&self, root: T) -> (T, T) {
        let gap = self.root - root;
        (self.slope - gap * self.phi, T::from(1.0) / self.squares[0] + gap * gap / self.vv)
    }
}

impl Single {
    /// Fits both equations, and refuses what [`System::of`] refuses.
    #[inline]
    pub fn of(moments: &Moments) -> Result<Self> {
        System::of(moments, U1)?;
        let products = [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)];
        let (means, products) = (&moments.means, products.map(|(i, j)| moments.get(i, j)));
        Ok(Self::new(moments.rows, [means[0], means[1], means[2]], products))
    }
}

impl Single<Lanes> {
    /// Fits the sample in each lane, as it stands. Nothing is checked: see [`Self::ordinary`].
    pub fn of_lanes(data: &Data<Lanes>) -> Self {
        kernel!({
            let (columns, zero) = (data.system(1, 1), Lanes::default());
            let (lagged, current, y, rows) = (columns[0], columns[1], columns[2], data.rows() - 1);
            let level = mean(lagged);
            let means = [level, level + (current[rows - 1] - lagged[0]) / rows as f64, mean(y)];
            let mut products = [zero; 6];
            for first in (0..LANES).step_by(4) {
                let centre: [Lanes<4>; 3] = means.map(|mean| mean.part(first));
                let mut sums = [Lanes::<4>::default(); 6];
                for ((lagged, current), y) in lagged.iter().zip(current).zip(y) {
                    row_by_row::<Lanes>();
                    let a = lagged.part::<Lanes<4>>(first) - centre[0];
                    let b = current.part::<Lanes<4>>(first) - centre[1];
                    let c = y.part::<Lanes<4>>(first) - centre[2];
                    for (sum, term) in
                        sums.iter_mut().zip([a * a, b * a, b * b, c * a, c * b, c * c])
                    {
                        *sum += term;
                    }
                }
                for (product, sum) in products.iter_mut().zip(sums) {
                    product.set_part(first, sum);
                }
            }
            Self::new(rows, means, products)
        })
    }

    /// Each lane's [`ordinary`] mark.
    pub fn ordinary(&self) -> Lanes {
        kernel!({
            let mut found = ordinary::residual(self.vv, self.squares[1]);
            found += ordinary::residual(self.ee, self.squares[2]);
            for (&squares, &mean) in self.squares.iter().zip(&self.means) {
                found += ordinary::column(mean, squares, self.n);
            }
            found
        })
    }
}

/// An [`Estimate`] for one AR(1) predictor, from one sample or from a lane of them.
#[derive(Clone, Copy, Debug)]
pub struct Figures<T> {
    pub(crate) slope: T,
    pub(crate) variance: T,
    pub(crate) reference: Reference,
    pub(crate) least_squares: T,
    pub(crate) r_squared: T,
    pub(crate) naive_se: Option<T>,
    /// The method's root, with its standard error.
    pub ar: [T; 2],
    /// The same for least squares.
    pub ar_ls: [T; 2],
    /// The slope of `u` on `v`, with its standard error.
    pub phi: [T; 2],
    pub(crate) delta: T,
    /// One where the root is on its bound, and elsewhere zero.
    pub on_bound: T,
}

impl<T: Real> Figures<T> {
    /// The least-squares estimate, which other methods amend.
    pub fn least_squares(fit: &Single<T>) -> Self {
        kernel!(T, {
            let (df, [lagged, _, total]) = (fit.n - 2.0, fit.squares);
            let ar = [fit.root, (fit.vv / (lagged * df)).sqrt()];
            Self {
                slope: fit.slope,
                variance: fit.uu / (lagged * df),
                reference: Reference::Student(df),
                least_squares: fit.slope,
                r_squared: T::from(1.0) - fit.uu / total,
                naive_se: None,
                ar,
                ar_ls: ar,
                phi: [fit.phi, (fit.ee / (fit.vv * (df - 1.0))).sqrt()],
                delta: (fit.phi * (fit.vv / fit.uu).sqrt()).each(|delta| delta.clamp(-1.0, 1.0)),
                on_bound: T::from(0.0),
            }
        })
    }
}

impl From<Figures<f64>> for Estimate {
    #[inline]
    fn from(figures: Figures<f64>) -> Self {
        let one = |value: f64| values([&value]);
        let ([ar, ar_se], [ar_ls, ar_ls_se]) = (figures.ar.map(one), figures.ar_ls.map(one));
        let ([phi, phi_se], delta) = (figures.phi.map(one), one(figures.delta));
        Self {
            slopes: one(figures.slope),
            covariance: one(figures.variance),
            reference: figures.reference,
            least_squares: one(figures.least_squares),
            r_squared: figures.r_squared,
            naive_se: values(&figures.naive_se),
            persistence: Persistence { ar, ar_se, ar_ls, ar_ls_se, phi, phi_se, delta },
            level: Level::default(),
            first_row: 1,
            horizon: 1,
            per_period: false,
            iec: None,
            flags: (figures.on_bound > 0.0).then_some(Flag::OnBound).into_iter().collect(),
        }
    }
}
