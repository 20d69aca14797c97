//! IVX-AR (Yang, Long, Peng and Cai, 2020), as the ivx package computes it: IVX on a response and
//! predictors that are filtered by an autoregression of the errors.

use super::Model;
use crate::model::least_squares::one_period;
use crate::model::wald::Wald;
use crate::numeric::autoregression::{Partials, innovation_weights, lag_columns, yule_walker};
use crate::numeric::lanes::dot;
use crate::numeric::least_squares::{centre, residuals, subtract};
use crate::numeric::matrix::values;
use crate::numeric::newton::{End, Goal, Wanted, minimise};
use crate::numeric::order::{Order, Rule};
use crate::{
    Context, Data, Error, Estimate, Evidence, Figure, Fit, Inference, Request, Result, Sample,
    Workings, limits,
};
use nalgebra::{DMatrix, DVector};

/// The highest order that a criterion tries.
const MOST_LAGS: usize = 5;

/// The exact maximum likelihood AR(`order`) without a mean, and minus twice its log-likelihood less
/// a constant.
fn most_likely(errors: &[f64], order: usize) -> Result<(Vec<f64>, f64)> {
    let n = errors.len();
    // The sum of squares, with the stationary start, is this form in one and minus the coefficients.
    let products =
        DMatrix::from_fn(order + 1, order + 1, |i, j| dot(&errors[i..n - j], &errors[j..n - i]));
    let partials = |point: &[f64]| Partials(point.iter().map(|&x| libm::tanh(x)).collect());
    let objective = |point: &[f64], gradient: &mut [f64], _: Wanted| {
        let partials = partials(point);
        let mut weights = DVector::from_vec(innovation_weights(&partials.coefficients()));
        weights.as_mut_slice().rotate_right(1);
        let half = &products * &weights;
        let squares = half.dot(&weights);
        (0..order).for_each(|j| gradient[j] = -2.0 * n as f64 * half[j + 1] / squares);
        partials.pull_back(gradient);
        let mut value = n as f64 * libm::log(squares);
        for (j, &partial) in partials.0.iter().enumerate() {
            let (left, lag) = (1.0 - partial * partial, (j + 1) as f64);
            value -= lag * libm::log(left);
            gradient[j] = gradient[j] * left + 2.0 * lag * partial;
        }
        value
    };
    if order == 0 {
        return Ok((Vec::new(), objective(&[], &mut [], Wanted::Both)));
    }
    let start = Partials::inside(yule_walker(errors, order)?.as_slice(), 0.999)?;
    let start: Vec<f64> = start.0.into_iter().map(libm::atanh).collect();
    match minimise(&objective, start.into(), Goal::Confirmed(&[]), &mut || false) {
        End::At(end) if end.settled => Ok((partials(&end.point).coefficients(), end.value)),
        _ => {
            Err(Error::numerical("The errors' autoregression cannot be estimated. Lower `serial`."))
        }
    }
}

/// The errors' autoregression. A criterion may choose none.
fn autoregression(sample: &Sample, errors: &[f64], order: Order) -> Result<Vec<f64>> {
    let rule = match order {
        Order::Chosen(rule) => rule,
        Order::Fixed(order) => {
            limits::Limit { cause: "`serial`", ..limits::ORDER }.check(order as f64)?;
            sample.require(3 * order + 2 * sample.predictors() + 3)?;
            return Ok(most_likely(errors, order)?.0);
        }
    };
    let penalty = if rule == Rule::Aic { 2.0 } else { libm::log(errors.len() as f64) };
    let most = MOST_LAGS.min(sample.rows().saturating_sub(2 * sample.predictors() + 3) / 3);
    let criterion = |fit: &(Vec<f64>, f64)| fit.1 + penalty * fit.0.len() as f64;
    let fits = (0..=most).filter_map(|order| most_likely(errors, order).ok());
    Ok(fits.min_by(|a, b| criterion(a).total_cmp(&criterion(b))).unwrap_or_default().0)
}

/// A series less its autoregression, from the first row that has the lags.
fn filtered(series: &[f64], ar: &[f64]) -> Vec<f64> {
    let (mut left, lags) =
        (series[ar.len()..].to_vec(), lag_columns(&[series], ar.len(), ar.len()));
    ar.iter().zip(lags).for_each(|(&a, lag)| subtract(&mut left, a, lag));
    left
}

/// Adds to every coefficient the shift, from -0.3 to 0.3 in steps of 0.02, that leaves the response
/// the least variance.
fn shifted(ar: &[f64], response: &[f64]) -> Vec<f64> {
    let candidate = |step: i32| {
        let ar: Vec<f64> = ar.iter().map(|a| a + 0.02 * f64::from(step)).collect();
        let mut left = filtered(response, &ar);
        centre(&mut left);
        (dot(&left, &left), ar)
    };
    (-15..=15).map(candidate).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
}

/// The fit, whose workings have the filter's coefficients.
pub(super) fn fit<'a>(
    sample: &'a Sample,
    model: Model,
    order: Order,
    context: Context<'a>,
) -> Result<Fit<'a>> {
    let (plain, k) = (one_period(sample)?, sample.predictors());
    let errors = residuals(&sample.regression(1), &plain.slopes);
    let ar = shifted(&autoregression(sample, &errors, order)?, &sample.response()[1..]);
    // IVX's variance depends on each predictor's own zero.
    let from_zero = |j: usize| {
        let unit = sample.regressor_unit(j);
        let own: Vec<f64> =
            sample.predictor(j).iter().map(|x| x + unit.centre / unit.scale).collect();
        filtered(&own, &ar)
    };
    let predictors: Vec<Vec<f64>> = (0..k).map(from_zero).collect();
    let predictors: Vec<&[f64]> = predictors.iter().map(Vec::as_slice).collect();
    let response = filtered(sample.response(), &ar);
    let inner = Sample::new(&Data::new(sample.timing(), &response, &predictors))?;
    let mut found = super::estimate(&inner, model)?;
    found.finish(&inner)?;

    let (slopes, covariance) = (found.slopes, found.covariance);
    let mut estimate = Estimate {
        slopes,
        covariance,
        reference: found.reference,
        first_row: 1 + ar.len(),
        ..plain
    };
    let long_run = filtered(&errors, &ar);
    let level = dot(&long_run, &long_run)
        / (long_run.len() as f64 * (1.0 - ar.iter().sum::<f64>())).powi(2);
    estimate.level.covariance = values(&(DMatrix::identity(k + 1, k + 1) * level));
    Fit::new(estimate, Filtered(ar), sample, context)
}

/// Wald tests, for a fit that was filtered by these coefficients.
struct Filtered(Vec<f64>);

impl Inference for Filtered {
    fn test(&self, fit: &Fit, term: usize, value: f64) -> Result<Evidence> {
        Wald.test(fit, term, value)
    }

    fn interval(&self, fit: &Fit, request: Request) -> Result<[f64; 2]> {
        Wald.interval(fit, request)
    }

    fn workings(&self, _: &Fit) -> Workings {
        vec![("error_ar", Figure::of(&self.0))]
    }
}
