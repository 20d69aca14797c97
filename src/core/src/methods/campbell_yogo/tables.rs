//! The two tables behind Campbell and Yogo's test.

use std::sync::LazyLock;

/// Campbell and Yogo (2006), Table 2: thousandths of probability left below the interval for the
/// root, for innovations correlated at -0.999 and then -0.975 to -0.025 in steps of 0.025.
const LOWER: [u16; 40] = [
    50, 55, 55, 55, 60, 60, 60, 60, 65, 65, 65, 65, 70, 70, 70, 75, 75, 75, 80, 80, 80, 85, 85, 90,
    90, 95, 100, 100, 105, 110, 115, 125, 130, 140, 150, 160, 175, 190, 215, 250,
];
/// The same above the interval.
const UPPER: [u16; 40] = [
    55, 80, 100, 115, 130, 140, 150, 160, 170, 180, 190, 195, 205, 215, 225, 230, 240, 250, 260,
    270, 280, 285, 295, 310, 320, 330, 345, 355, 360, 370, 375, 380, 390, 395, 400, 405, 415, 420,
    425, 435,
];

/// Quantiles of the DF-GLS statistic, written by `data-raw/dfgls_quantiles.R`. Each row holds `c`,
/// then the quantiles whose normal scores run from -2 to 2 in steps of a quarter.
static QUANTILES: LazyLock<Vec<[f64; 1 + SCORES]>> = LazyLock::new(|| {
    let cells =
        include_str!("dfgls_quantiles.csv").lines().skip(1).flat_map(|line| line.split(','));
    let cells: Vec<f64> = cells.filter_map(|cell| cell.parse().ok()).collect();
    pulp::as_arrays(&cells).0.to_vec()
});
const SCORES: usize = 17;

/// What interpolates in lists of this `length` at a fractional position, held within their ends.
fn interpolator<T: Copy + Into<f64>>(length: usize, position: f64) -> impl Fn(&[T]) -> f64 {
    let position = position.clamp(0.0, (length - 1) as f64);
    let below = (position as usize).min(length - 2);
    let share = position - below as f64;
    move |list| {
        let (low, high) = (list[below].into(), list[below + 1].into());
        low + (high - low) * share
    }
}

/// The probabilities left below and above the interval for the root.
pub(super) fn levels(delta: f64) -> (f64, f64) {
    let level = interpolator(LOWER.len(), (1.0 - delta.abs()) / 0.025);
    (level(&LOWER) / 1000.0, level(&UPPER) / 1000.0)
}

/// The lowest `c` at which the statistic is the quantile whose upper tail has this normal `score`, up
/// to the table's end.
pub(super) fn invert(statistic: f64, score: f64) -> f64 {
    let (quantile, rows) = (interpolator(SCORES, (2.0 - score) * 4.0), &QUANTILES[..]);
    let point = |row: &[f64; 1 + SCORES]| (row[0], quantile(&row[1..]));
    let above = rows.partition_point(|row| point(row).1 < statistic).max(1);
    let (c, quantile) = point(&rows[above - 1]);
    let Some((next_c, next)) = rows.get(above).map(point) else { return c };
    c + (next_c - c) * (statistic - quantile) / (next - quantile)
}
