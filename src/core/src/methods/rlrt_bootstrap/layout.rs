//! Where a draw's series are kept, a stretch of rows at a time, and which of their products must be
//! summed. The series are the predictors, the response's error and, if it has lags, the response.

use super::statistic::Shape;

/// The most values that are kept.
const KEPT: usize = if cfg!(test) { 1 << 8 } else { 1 << 14 };

pub(super) struct Layout {
    /// The periods that precede a stretch.
    depth: usize,
    /// The rows in a stretch.
    pub stretch: usize,
    /// The room for all the series.
    pub size: usize,
    /// Where each column of the moments starts.
    pub places: Vec<usize>,
    /// For each lagged column, the one whose rows are a period later, unless there are weights. Its
    /// sums differ from that one's only by the first row and the last.
    pub later: Vec<Option<usize>>,
    /// The columns that have no later one, and then the others.
    pub pairs: [Vec<[usize; 2]>; 2],
    /// The products that must be summed: of two columns with no later one, and any two others.
    pub tiles: Vec<[[usize; 2]; 2]>,
}

/// Items two at a time. An odd one is taken twice.
fn in_pairs(items: &[usize]) -> Vec<[usize; 2]> {
    items.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]]).collect()
}

impl Layout {
    pub fn of(shape: &Shape) -> Self {
        let (k, depth) = (shape.predictors, shape.order().max(shape.lags));
        // An odd length keeps the series from sharing their places in the cache.
        let length = ((KEPT / (k + 2)).min(shape.rows) + depth) | 1;
        let place = |series: usize, lag: usize| series * length + depth - lag;
        let places: Vec<usize> = ((0..shape.state).map(|j| place(j % k, j / k + 1)))
            .chain((0..=k).map(|series| place(series, 0)))
            .chain((1..=shape.lags).map(|lag| place(k + 1, lag)))
            .collect();
        let later = |place: &usize| places.iter().position(|&other| other == place + 1);
        let later: Vec<_> =
            places.iter().map(|place| later(place).filter(|_| !shape.weighted)).collect();
        let (fresh, lagged): (Vec<_>, Vec<_>) = (0..later.len()).partition(|&j| later[j].is_none());
        let (pairs, mut tiles) = ([in_pairs(&fresh), in_pairs(&lagged)], Vec::new());
        for (at, &left) in pairs[0].iter().enumerate() {
            let others = in_pairs(&[&fresh[2 * at..], &lagged].concat());
            tiles.extend(others.into_iter().map(|right| [left, right]));
        }
        let size = (k + 1 + shape.lags.min(1)) * length;
        Self { depth, stretch: length - depth, size, places, later, pairs, tiles }
    }

    /// Where a series has the first row of a stretch.
    pub fn now(&self, series: usize) -> usize {
        series * (self.depth + self.stretch) + self.depth
    }

    /// Makes the end of each series' stretch the periods that precede the next.
    pub fn move_on<T: Copy>(&self, values: &mut [T]) {
        for series in values.chunks_mut(self.depth + self.stretch) {
            series.copy_within(self.stretch.., 0);
        }
    }
}
