//! Forecasts from a regression, with the sign restriction of Campbell and Thompson (2008).

use super::{Course, Path, Stop};
use crate::numeric::lanes::{Real, kernel, mean, row_by_row};
use crate::numeric::least_squares::running_sums;
use crate::numeric::running::{Running, Solver, patience};
use crate::{Context, Error, Fit, Method, Result, Sample, Timing, Workers};

/// A forecast built up slope by slope, free and restricted.
struct Forecast<N> {
    free: N,
    restricted: N,
    /// Positive once any slope has been kept.
    kept: N,
}

impl<N: Real> Forecast<N> {
    /// Starts from the line's height at the regressors' means.
    #[inline(always)]
    fn at(height: N) -> Self {
        Self { free: height, restricted: height, kept: N::default() }
    }

    /// Without a slope of the wrong sign the line still passes through the means.
    #[inline(always)]
    fn add(&mut self, slope: N, deviation: N, sign: f64) {
        let right = slope.each(|slope| if sign * slope < 0.0 { 0.0 } else { 1.0 });
        self.free += slope * deviation;
        self.restricted += slope * deviation * right;
        self.kept += right;
    }

    /// With no slope left, the restricted forecast is the benchmark.
    #[inline(always)]
    fn finish(self, benchmark: N) -> [N; 2] {
        let any = self.kept.smaller(N::from(1.0));
        [self.free, self.restricted * any + benchmark * (N::from(1.0) - any)]
    }
}

/// Least squares, at a cost for each origin that does not grow with the window.
pub(super) fn least_squares<N: Real>(
    course: &Course<N>,
    signs: &[f64],
    workers: &Workers,
) -> std::result::Result<Path<N>, Stop> {
    let k = course.data.predictors.len();
    let patience = patience(k);
    let (mut moments, mut solver) = (Running::new(course.pairs()), Solver::new(k));
    let mut path = Path::new(course, signs);
    kernel!(N, {
        for origin in course.origins.clone() {
            if origin % patience == 0 {
                workers.checkpoint()?;
            }
            moments.cover(course.window(origin));
            if let Some(j) = solver.solve(
                &moments.products,
                #[inline(always)]
                |j| moments.noise(j),
            ) {
                return Err(Stop::at(origin, moments.fault(j)));
            }
            let mut forecast = Forecast::at(moments.means[k]);
            for (j, (x, &sign)) in course.data.predictors.iter().zip(signs).enumerate() {
                row_by_row::<N>();
                forecast.add(solver.slopes[j], x[origin] - moments.means[j], sign);
            }
            path.push(forecast.finish(course.benchmark[origin]));
        }
        Ok(path)
    })
}

/// Roughly the nanoseconds that a method takes at one origin.
pub(super) fn refit_cost(method: &Method, rows: usize, predictors: usize) -> f64 {
    method.cost(rows, predictors) + 300.0 + (rows * (predictors + 1).pow(2)) as f64
}

/// Any method, fitted afresh to each window. A fit sees only its window's rows, and every fit has
/// the same seed. In a draw, a window that fails is counted and forecasts the benchmark.
pub(super) fn refitted<N: Real>(
    course: &Course<N>,
    (method, signs): (&Method, &[f64]),
    context: Context,
) -> std::result::Result<Path<N>, Stop> {
    let (schedule, first, origins) = (course.schedule, course.first, course.origins.clone());
    let mut path = Path::new(course, signs);
    origins.clone().for_each(|origin| path.push([course.benchmark[origin]; 2]));
    let cost =
        refit_cost(method, course.window(origins.end - 1).len(), course.data.predictors.len());
    let seed = context.seed;
    for lane in 0..N::COUNT {
        let columns =
            [course.data.response].into_iter().chain(course.data.predictors.iter().copied());
        let own: Vec<f64> = columns.flatten().map(|value| value.lane(lane)).collect();
        let benchmark: Vec<f64> = course.benchmark.iter().map(|value| value.lane(lane)).collect();
        let data = course.data.with_values(&own);
        let (mut index, mut failed) = (0, None);
        let outcome = context.workers.run(
            origins.len(),
            cost,
            |index, workers| {
                let origin = origins.start + index;
                let rows = schedule.window(first, origin).start..origin + 1;
                let sample = Sample::new(&data.within(rows))?;
                let fit = method.fit(&sample, Context { seed, workers })?;
                Ok(beyond(&fit, signs)?.finish(benchmark[origin]))
            },
            |forecast: Result<[f64; 2]>| {
                match forecast {
                    Ok(forecast) => path.set(index, lane, forecast),
                    Err(error) if error.is_general() => return Err(error),
                    Err(error) if N::COUNT == 1 => {
                        failed = Some(origins.start + index);
                        return Err(error);
                    }
                    Err(_) => path.failures[lane] += 1,
                }
                index += 1;
                Ok(())
            },
        );
        outcome.map_err(|error| Stop { model: 0, origin: failed, error })?;
    }
    Ok(path)
}

/// The fitted line at the sample's last row. It needs only the means, where [`Fit::line`] would
/// take longer than most fits.
fn beyond(fit: &Fit, signs: &[f64]) -> Result<Forecast<f64>> {
    let (sample, estimate, lags) = (fit.sample, &fit.estimate, fit.lags());
    if estimate.per_period && estimate.horizon > 1 {
        return Err(Error::unsupported(
            "At this horizon the method's line needs predictors that are not known at the origin. \
             Use \"ols\".",
        ));
    }
    let (y, last) = (sample.units()[0], sample.rows() - 1);
    let level = mean(&running_sums(&sample.response()[estimate.first_row..], estimate.horizon));
    let height = estimate.horizon as f64 * y.centre + y.scale * (level + estimate.level.shift);
    let mut forecast = Forecast::at(height);
    for (term, column) in sample.regressors(estimate.first_row, lags).iter().enumerate() {
        let value = match sample.timing() {
            Timing::Dynamic => sample.response()[last],
            Timing::Predictive => sample.predictor(term / lags)[last - term % lags],
        };
        let deviation = (value - mean(&column[..fit.rows()])) * sample.regressor_unit(term).scale;
        forecast.add(estimate.slopes[term], deviation, signs[term / lags]);
    }
    Ok(forecast)
}
