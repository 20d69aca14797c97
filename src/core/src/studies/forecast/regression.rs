//! Forecasts by least squares, with the sign restriction of Campbell and Thompson (2008).

use super::window::Window;
use super::{Course, Path, Stop};
use crate::Workers;
use crate::numeric::lanes::{Real, kernel, row_by_row};
use crate::numeric::running::{Solver, patience};

/// One for a slope that its sign allows, and otherwise zero.
#[inline(always)]
pub(super) fn allowed<N: Real>(slope: N, sign: f64) -> N {
    slope.each(|slope| if sign * slope < 0.0 { 0.0 } else { 1.0 })
}

/// With none of its slopes `kept`, a restricted forecast is the benchmark.
#[inline(always)]
pub(super) fn or_benchmark<N: Real>(forecast: N, kept: N, benchmark: N) -> N {
    (kept - 0.5).if_negative(benchmark, forecast)
}

/// Least squares, at a cost for each origin that does not grow with the window. Without a slope of
/// the wrong sign the line still passes through the means.
pub(super) fn least_squares<N: Real>(
    course: &Course<N>,
    signs: &[f64],
    workers: &Workers,
) -> Result<Path<N>, Stop> {
    let (mut window, mut path) = (Window::new(course), Path::new(course, signs));
    let (mut solver, patience) = (Solver::new(course.tested()), patience(course.columns()));
    let mut waited = 0;
    kernel!(N, {
        for origin in course.origins.clone() {
            waited += 1;
            if waited == patience {
                waited = 0;
                workers.checkpoint()?;
            }
            window.cover(course, origin);
            if let Some(j) = solver.solve(
                window.products(),
                #[inline(always)]
                |j| window.noise(j),
            ) {
                return Err(Stop::at(origin, window.fault(j)));
            }
            let mut free = window.base;
            for (&slope, &deviation) in solver.slopes.iter().zip(&window.deviations) {
                row_by_row::<N>();
                free += slope * deviation;
            }
            path.free.push(free);
            let Some(restricted) = &mut path.restricted else { continue };
            let (mut forecast, mut kept) = (window.base, N::default());
            for (j, (&slope, &sign)) in solver.slopes.iter().zip(signs).enumerate() {
                row_by_row::<N>();
                forecast += slope * window.deviations[j] * allowed(slope, sign);
                kept += allowed(slope, sign);
            }
            restricted.push(or_benchmark(forecast, kept, course.benchmark[origin]));
        }
        Ok(path)
    })
}
