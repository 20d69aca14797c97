//! Dates and periods written as text, in the spellings of spreadsheets and statistical programs.
//!
//! The column settles what one cell leaves open, such as its century or the order of its numbers.

pub use super::cell::Order;
use super::cell::{Part, Stamp, is_blank, iso_day, number, stamp};
use super::{Periods, Unit, are_quarters, codes, day_of, distinct};
use chrono::{NaiveDate, Weekday};

/// What is known of the series from which a few cells come.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    /// The order of its dates.
    pub order: Option<Order>,
    /// Its periods in a year.
    pub frequency: Option<u32>,
}

/// A column of text, as far as it can be read.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// Its periods, unless it has none or they are ambiguous.
    pub periods: Option<Periods>,
    /// Its values, if it holds plain numbers that are not periods.
    pub numbers: Option<Vec<f64>>,
    /// The order that the column showed, if its dates have one.
    pub order: Option<Order>,
    /// The positions of the cells that are neither blank nor readable.
    pub unread: Vec<usize>,
    /// Whether it holds dates that can be read in two ways.
    pub ambiguous: bool,
}

/// A column is given up if none of its first so many filled cells can be read.
const PATIENCE: usize = 8;

/// Reads a column. The cells may be in any encoding that agrees with ASCII.
pub fn read(cells: &[&[u8]], hints: Hints) -> Reading {
    let mut days = Vec::with_capacity(cells.len());
    days.extend(cells.iter().map_while(|cell| iso_day(cell)));
    if days.len() == cells.len().max(1) {
        return Reading { periods: Some(Periods::of_days(days)), ..Reading::default() };
    }
    drop(days);
    let opening = || cells.iter().filter(|cell| !is_blank(cell)).take(PATIENCE);
    let mut plain = Reading::default();
    if opening().any(|cell| number(cell).is_some()) {
        let (values, unread) = each(cells, number);
        let values: Vec<f64> = values.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        let periods = codes::read(&values, hints.frequency);
        let numbers = periods.is_none().then_some(values);
        plain = Reading { periods, numbers, unread, ..plain };
    }
    let orders = [Order::MonthFirst, Order::DayFirst, Order::YearFirst];
    let dated = |cell: &&[u8]| orders.iter().any(|&order| stamp(cell, order).is_some());
    if plain.periods.is_some() || !opening().any(dated) {
        return plain;
    }
    let in_order = |order: Order| {
        let (stamps, unread) = each(cells, |cell| stamp(cell, order));
        let ordered = !unread.is_empty() || stamps.iter().flatten().any(|stamp| stamp.ordered);
        // `3/10` may be a score or a range, unless the column has a run of such months.
        let short = |stamp: &Stamp| stamp.ordered && matches!(stamp.part, Part::Of(..));
        let doubted = hints.order.is_none() && stamps.iter().flatten().any(short);
        let shown = |found: &Periods| distinct(&found.counts).len() > 12 && found.coverage() > 0.3;
        let periods = periods(stamps, hints.frequency).filter(|found| !doubted || shown(found));
        Reading { periods, unread, order: ordered.then_some(order), ..Reading::default() }
    };
    let first = in_order(hints.order.unwrap_or(orders[0]));
    // No other order can make sense of more than a year of consecutive months.
    let months = |found: &Periods| found.unit == Unit::Period(12) && found.are_consecutive();
    let sure = hints.order.is_some() || (cells.len() > 12 && first.periods.iter().any(months));
    let best = if first.order.is_none() || (sure && first.unread.is_empty()) {
        first
    } else {
        // An order that reads none of the opening cells is no rival.
        let rivals = orders.into_iter().filter(|&order| {
            Some(order) != first.order && opening().any(|cell| stamp(cell, order).is_some())
        });
        let rivals: Vec<Reading> = rivals.map(in_order).collect();
        most_regular(std::iter::once(first).chain(rivals).collect())
    };
    let numeric = plain.numbers.is_some() && plain.unread.len() < best.unread.len();
    if numeric { plain } else { best }
}

/// Reads dates held as the numbers `mmddyyyy`, `ddmmyyyy` or `yymmdd`. No measurement is a valid
/// date twenty times over.
pub fn read_packed(values: &[f64], hints: Hints) -> Option<Reading> {
    let long = *values.iter().find(|value| value.is_finite())? >= 1e6;
    let order = if long { hints.order } else { Some(Order::YearFirst) };
    let scale = if long { 10_000 } else { 100 };
    let written = |value: &f64| {
        let (head, last) = (*value as u32 / scale, *value as u32 % scale);
        let width = if long { 4 } else { 2 };
        let cell = format!("{:02}/{:02}/{last:0width$}", head / 100, head % 100);
        let orders = order.map_or([Order::MonthFirst, Order::DayFirst], |order| [order; 2]);
        let dated = orders.iter().any(|&order| stamp(cell.as_bytes(), order).is_some());
        if value.is_finite() {
            (dated && value.fract() == 0.0).then_some(cell)
        } else {
            Some("".into())
        }
    };
    let cells: Vec<String> = values.iter().map(written).collect::<Option<_>>()?;
    let cells: Vec<&[u8]> = cells.iter().map(String::as_bytes).collect();
    let reading = read(&cells, Hints { order, ..hints });
    let days = distinct(reading.periods.as_ref()?.days.as_ref()?);
    let shown =
        hints.order.is_some() || (days.len() >= 20 && days[days.len() - 1] - days[0] > 31.0);
    (shown && reading.unread.is_empty()).then_some(reading)
}

/// Of the orders that read most cells, the one whose dates leave fewest holes. Monthly dates read
/// the wrong way round are the first twelve days of each January.
fn most_regular(mut readings: Vec<Reading>) -> Reading {
    let fewest = readings.iter().map(|reading| reading.unread.len()).min();
    readings.retain(|reading| Some(reading.unread.len()) == fewest);
    let coverage = |reading: &Reading| reading.periods.as_ref().map_or(0.0, Periods::coverage);
    readings.sort_by(|a, b| coverage(b).total_cmp(&coverage(a)));
    let mut best = readings.remove(0);
    let least = coverage(&best) / 2.0;
    for rival in readings.iter().filter(|rival| coverage(rival) >= least) {
        let (Some(ours), Some(theirs)) = (&mut best.periods, &rival.periods) else { continue };
        if ours.unit != theirs.unit || !are_same(&ours.counts, &theirs.counts) {
            return Reading { ambiguous: true, ..Reading::default() };
        }
        // The first of July and the seventh of January are in the same year.
        if !ours.days.iter().zip(&theirs.days).all(|(ours, theirs)| are_same(ours, theirs)) {
            ours.days = ours.days.take().filter(|_| !matches!(ours.unit, Unit::Period(_)));
        }
    }
    best
}

fn are_same(left: &[f64], right: &[f64]) -> bool {
    left.iter().zip(right).all(|(left, right)| left.total_cmp(right).is_eq())
}

/// The cells as `read` finds them, and the positions of the filled ones that it cannot read.
fn each<T>(cells: &[&[u8]], read: impl Fn(&[u8]) -> Option<T>) -> (Vec<Option<T>>, Vec<usize>) {
    let values: Vec<_> = cells.iter().map(|cell| read(cell)).collect();
    let unread = (0..cells.len()).filter(|&at| values[at].is_none() && !is_blank(cells[at]));
    let unread = unread.collect();
    (values, unread)
}

/// Gives years of two digits their centuries, so that the series is shortest and ends by 2049.
fn add_centuries(stamps: &mut [Option<Stamp>]) {
    let mut short: Vec<&mut i32> = stamps
        .iter_mut()
        .flatten()
        .map(|stamp| &mut stamp.year)
        .filter(|year| **year < 100)
        .collect();
    let years = distinct(&short.iter().map(|year| f64::from(**year)).collect::<Vec<_>>());
    let before =
        |at: usize| (years[at] - years[(at + years.len() - 1) % years.len()]).rem_euclid(100.0);
    let Some(start) = (0..years.len()).max_by(|&a, &b| before(a).total_cmp(&before(b))) else {
        return;
    };
    let mut previous = *short[0];
    for year in &mut short {
        **year = if years.len() < 100 {
            **year + if f64::from(**year) < years[start] { 100 } else { 0 }
        } else {
            // A century or more shows only in the order of the rows.
            previous + (**year - previous + 50).rem_euclid(100) - 50
        };
        previous = **year;
    }
    let last = short.iter().map(|year| **year).max().unwrap_or(0);
    let shift = (2049 - last).div_euclid(100) * 100;
    short.into_iter().for_each(|year| *year += shift);
}

/// The periods of stamps that are all of one kind.
fn periods(mut stamps: Vec<Option<Stamp>>, frequency: Option<u32>) -> Option<Periods> {
    add_centuries(&mut stamps);
    let all = |value: &dyn Fn(i32, Part) -> Option<f64>| -> Option<Vec<f64>> {
        stamps.iter().map(|s| s.map_or(Some(f64::NAN), |s| value(s.year, s.part))).collect()
    };
    let with_years = |parts: Vec<f64>| -> Vec<(f64, f64)> {
        stamps.iter().map(|s| s.map_or(f64::NAN, |s| f64::from(s.year))).zip(parts).collect()
    };
    match stamps.iter().flatten().next()?.part {
        Part::Day(..) => all(&|year, part| match part {
            Part::Day(month, day, clock) => Some(day_of(year, month, day)? + clock),
            _ => None,
        })
        .map(Periods::of_days),
        Part::Of(_, of) => {
            let parts = all(&|_, part| match part {
                Part::Of(n, same) if same == of => Some(f64::from(n)),
                _ => None,
            })?;
            // Stata gives every year 52 weeks. A 53rd shows the ISO calendar.
            Periods::of_parts(with_years(parts).into_iter(), of).or_else(|| {
                let mondays = all(&|year, part| match part {
                    Part::Of(week, _) => NaiveDate::from_isoywd_opt(year, week, Weekday::Mon)
                        .map(|date| f64::from(date.to_epoch_days())),
                    _ => None,
                });
                mondays.map(Periods::of_days)
            })
        }
        Part::Unmarked(_, digits) => {
            let parts = with_years(all(&|_, part| match part {
                Part::Unmarked(n, _) => Some(f64::from(n)),
                _ => None,
            })?);
            unmarked(parts, digits, frequency)
        }
    }
}

/// `1990:1` is a quarter or a month, and `2000-01` a month or a fiscal year.
fn unmarked(parts: Vec<(f64, f64)>, digits: usize, frequency: Option<u32>) -> Option<Periods> {
    let known = || parts.iter().filter(|(year, _)| !year.is_nan());
    let fiscal = known().all(|(year, end)| (year + 1.0) % 100.0 == end % 100.0)
        && frequency.is_none_or(|given| given == 1);
    if fiscal && digits > 1 && (known().count() > 1 || frequency.is_some() || parts[0].1 > 12.0) {
        return Periods::of_parts(parts.iter().map(|(year, _)| (*year, 1.0)), 1);
    }
    let small = known().all(|(_, part)| *part <= 4.0);
    let quarterly = match frequency {
        Some(12) => false,
        Some(4) => small,
        _ => are_quarters(&parts) || (small && digits == 1),
    };
    Periods::of_parts(parts.into_iter(), if quarterly { 4 } else { 12 })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn column(cells: &[&str]) -> Reading {
        read(&cells.iter().map(|cell| cell.as_bytes()).collect::<Vec<_>>(), Hints::default())
    }

    #[test]
    fn each_spelling_gives_the_same_day() {
        let spellings = [
            "1990-01-31",
            "1990/1/31",
            "19900131",
            "1/31/1990",
            "31.01.1990",
            "31jan1990",
            "31-Jan-90",
            "January 31, 1990",
            "Wed, 31st Jan. 1990",
            "1990-01-31T00:00:00Z",
            "1/31/90 12:00:00 AM",
            "1990-01-31 00:00:00-05:00",
            "X1990.01.31",
            "1990-01-31 UTC",
        ];
        for text in spellings {
            assert_eq!(column(&[text]).periods.unwrap().days.unwrap(), [7335.0], "{text}");
        }
        assert_eq!(column(&["1/31/1990 6:00 PM"]).periods.unwrap().counts, [7335.75]);
    }

    #[test]
    fn only_real_dates_are_read() {
        let texts = ["1970-02-30", "197a-01-02", "1990Q5", "Mars 1990", "13/13/1990", "1990-14"];
        assert!(texts.iter().all(|text| column(&[text]).periods.is_none()));
    }

    #[test]
    fn the_column_settles_the_order_or_is_ambiguous() {
        let found = column(&["01/11/1990", "01/12/1990", "01/01/1991", "01/02/1991"]);
        assert_eq!(found.order, Some(Order::DayFirst));
        assert_eq!(found.periods.unwrap().counts, [23890.0, 23891.0, 23892.0, 23893.0]);
        assert!(column(&["01/01/1990", "01/02/1990", "01/03/1990"]).ambiguous);
    }

    #[test]
    fn short_years_cross_the_century_however_long_the_series() {
        for years in [1926..2021, 1871..2025, 1959..1980, 2001..2020] {
            let cells: Vec<String> = years.clone().map(|y| format!("Jan-{:02}", y % 100)).collect();
            let found = column(&cells.iter().map(String::as_str).collect::<Vec<_>>());
            let expected: Vec<f64> = years.map(|year| f64::from(year * 12)).collect();
            assert_eq!(found.periods.unwrap().counts, expected);
        }
    }

    proptest! {
        #[test]
        fn any_text_gives_one_count_for_each_cell_or_none(
            cells in prop::collection::vec("(19|20|[0-9]{1,4}|[-/.: T]|Jan|q|w|pm|é){0,9}", 0..6)
        ) {
            let found = column(&cells.iter().map(String::as_str).collect::<Vec<_>>());
            prop_assert!(found.periods.is_none_or(|periods| periods.counts.len() == cells.len()));
        }
    }
}
