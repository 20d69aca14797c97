//! Telling whether dates follow one another without a gap.

use chrono::{Datelike, NaiveDate};

/// The days since 1970 of a date written `yyyy-mm-dd`.
pub fn parse_iso(text: &str) -> Option<i32> {
    let &[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2] = text.as_bytes() else { return None };
    let number = |digits: &[u8]| {
        digits
            .iter()
            .try_fold(0, |sum, d| d.is_ascii_digit().then(|| sum * 10 + u32::from(d - b'0')))
    };
    let year = number(&[y1, y2, y3, y4])? as i32;
    NaiveDate::from_ymd_opt(year, number(&[m1, m2])?, number(&[d1, d2])?).map(|d| d.to_epoch_days())
}

/// Dates as a count of the periods that they stand for.
#[derive(Clone, Debug, PartialEq)]
pub struct Periods {
    /// Periods in a year: 1, 2, 4, 12 or 52, or zero for daily or finer data.
    pub frequency: u32,
    /// For each date, a number that rises by one from each period to the next. With up to twelve
    /// periods a year it is `year * frequency` plus the periods gone by in that year.
    pub counts: Vec<f64>,
}

impl Periods {
    /// Whether each count is one more than the last.
    pub fn are_consecutive(&self) -> bool {
        self.counts.windows(2).fold(true, |all, pair| all & (pair[1] - pair[0] == 1.0))
    }
}

/// Reads the frequency from the usual distance between dates, given as days since 1970 in any
/// order. Dates that are not finite give NaN.
pub fn periods(days: &[f64]) -> Periods {
    // Most data are monthly, in order and complete, which their gaps and their ends show.
    if let [first, .., last] = *days {
        let monthly =
            days.windows(2).fold(true, |all, d| all & (24.0..=38.0).contains(&(d[1] - d[0])));
        let (first, last) = (period(first, 12), period(last, 12));
        if monthly && last - first == (days.len() - 1) as f64 {
            return Periods {
                frequency: 12,
                counts: (0..days.len() as i32).map(|t| first + f64::from(t)).collect(),
            };
        }
    }
    let (frequency, first) = (frequency(days), days.iter().copied().fold(f64::NAN, f64::min));
    let count = |&day: &f64| match frequency {
        0 => day,
        52 => ((day - first) / 7.0).round(),
        _ => period(day, frequency),
    };
    Periods { frequency, counts: days.iter().map(count).collect() }
}

fn period(day: f64, frequency: u32) -> f64 {
    let date = NaiveDate::from_epoch_days(day.floor() as i32).filter(|_| day.is_finite());
    date.map_or(f64::NAN, |date| {
        f64::from(date.year() * frequency as i32 + (date.month0() * frequency / 12) as i32)
    })
}

fn frequency(days: &[f64]) -> u32 {
    let of_gap = |gap: f64| match gap as i64 {
        6..=8 => 52,
        24..=70 => 12,
        80..=100 => 4,
        170..=195 => 2,
        350.. => 1,
        _ => 0,
    };
    let mut sorted: Vec<f64> = days.iter().copied().filter(|day| day.is_finite()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.dedup();
    let mut gaps: Vec<f64> = sorted.windows(2).map(|d| d[1] - d[0]).collect();
    // The lower quartile is the true step even when many periods are missing.
    let quartile = gaps.len() / 4;
    if gaps.is_empty() {
        0
    } else {
        of_gap(*gaps.select_nth_unstable_by(quartile, f64::total_cmp).1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn month_ends_count_as_months_and_show_a_gap() {
        let dates = ["1999-11-30", "1999-12-31", "2000-01-31", "2000-03-31", "2000-04-28"];
        let found = periods(&dates.map(|text| f64::from(parse_iso(text).unwrap())));
        assert_eq!(found.frequency, 12);
        assert_eq!(found.counts, [23998.0, 23999.0, 24000.0, 24002.0, 24003.0]);
    }

    #[test]
    fn only_real_dates_are_read() {
        assert_eq!(parse_iso("1970-01-02"), Some(1));
        assert!(
            ["1970-02-30", "1970-1-2", "197a-01-02", ""].iter().all(|t| parse_iso(t).is_none())
        );
    }
}
