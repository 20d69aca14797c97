//! What one cell of text says of a date or a period.
//!
//! It is split into runs of digits and of letters, whose pattern gives its meaning.

use super::day_of;
use Token::{Digits, Mark, Month};
use smallvec::SmallVec;

/// The order of a date's three numbers, when the first is not a year of four digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// `01/31/1990`.
    MonthFirst,
    /// `31/01/1990`.
    DayFirst,
    /// `90/01/31`.
    YearFirst,
}

pub(super) fn is_blank(cell: &[u8]) -> bool {
    let blanks = ["", ".", "na", "nan", "nat", "n/a", "#n/a", "null"];
    let cell = cell.trim_ascii();
    cell.len() <= 4 && blanks.iter().any(|blank| cell.eq_ignore_ascii_case(blank.as_bytes()))
}

pub(super) fn number(cell: &[u8]) -> Option<f64> {
    std::str::from_utf8(cell.trim_ascii())
        .ok()?
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

#[derive(Clone, Copy)]
enum Token {
    /// A value, and how many digits spell it.
    Digits(u32, usize),
    Month(u32),
    /// A letter that stands for so many periods a year.
    Mark(u32),
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const MARKS: [(&str, u32); 8] =
    [("m", 12), ("q", 4), ("qtr", 4), ("t", 4), ("h", 2), ("s", 2), ("w", 52), ("wk", 52)];
const QUARTERS: [&[u8]; 4] = [b"I", b"II", b"III", b"IV"];
/// Words that add nothing: ordinals, weekdays, zones, and the prefix of a syntactic name in R.
const FILLERS: [&str; 15] = [
    "utc",
    "gmt",
    "st",
    "nd",
    "rd",
    "th",
    "x",
    "fy",
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

fn tokens(mut rest: &[u8]) -> Option<SmallVec<[Token; 4]>> {
    let mut found: SmallVec<[Token; 4]> = SmallVec::new();
    while let Some(first) = rest.first() {
        let length = if first.is_ascii_digit() {
            let length = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            found.push(digits(rest.get(..length).filter(|_| length <= 8)?));
            length
        } else if first.is_ascii_alphabetic() {
            let word = &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()];
            let spells = |name: &str| {
                let start = name.as_bytes().get(..word.len().max(name.len().min(3)));
                start.is_some_and(|start| start.eq_ignore_ascii_case(word))
            };
            let quarter = QUARTERS.iter().position(|name| name.eq_ignore_ascii_case(word));
            if let (Some(quarter), [Digits(_, 4)]) = (quarter, &*found) {
                found.extend([Mark(4), Digits(quarter as u32 + 1, 1)]);
            } else if let Some(month) = MONTHS.iter().position(|name| spells(name)) {
                found.push(Month(month as u32 + 1));
            } else if let Some(mark) = MARKS.iter().find(|mark| spells(mark.0)) {
                found.push(Mark(mark.1));
            } else if !FILLERS.iter().any(|name| spells(name)) {
                return None;
            }
            word.len()
        } else {
            b" \t-/.:_,'".contains(first).then_some(1)?
        };
        rest = &rest[length..];
    }
    Some(found)
}

/// Splits off a time of day, as a fraction of the day. A time zone after it is ignored.
fn split_clock(cell: &[u8]) -> Option<(&[u8], f64)> {
    let colon = cell.iter().position(|&byte| byte == b':').unwrap_or(0);
    let start = colon - cell[..colon].iter().rev().take_while(|b| b.is_ascii_digit()).count();
    if start < 6 || !(1..=2).contains(&(colon - start)) || !b" Tt".contains(&cell[start - 1]) {
        return Some((cell, 0.0));
    }
    let length =
        cell[start..].iter().take_while(|b| b.is_ascii_digit() || b":.".contains(b)).count();
    let (clock, after) = cell[start..].split_at(length);
    let mut seconds = 0.0;
    for (part, unit) in clock.split(|&byte| byte == b':').zip([3600.0, 60.0, 1.0]) {
        seconds += number(part)? * unit;
    }
    let half = after.trim_ascii().get(..2).map(<[u8]>::to_ascii_lowercase);
    let days = match half.as_deref() {
        Some(b"am") => seconds / 86400.0 % 0.5,
        Some(b"pm") => seconds / 86400.0 % 0.5 + 0.5,
        _ => seconds / 86400.0,
    };
    (days <= 1.0).then_some((&cell[..start - 1], days))
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    /// A period, and the periods in a year.
    Of(u32, u32),
    /// A month, a quarter or the end of a fiscal year, and how many digits spell it.
    Unmarked(u32, usize),
    /// A month, a day and a time of day.
    Day(u32, u32, f64),
}

#[derive(Clone, Copy)]
pub(super) struct Stamp {
    /// Below 100 if it lacks its century.
    pub year: i32,
    pub part: Part,
    /// Whether another [`Order`] would read it otherwise.
    pub ordered: bool,
}

/// The tokens of `yyyy-mm-dd` and of `mm/dd/yyyy`, which most columns hold, without a search.
#[inline(always)]
fn fixed_tokens(cell: &[u8]) -> Option<[Token; 3]> {
    let parts = match cell {
        [_, _, _, _, b'-', _, _, b'-', _, _] => [&cell[..4], &cell[5..7], &cell[8..]],
        [_, _, b'/', _, _, b'/', _, _, _, _] => [&cell[..2], &cell[3..5], &cell[6..]],
        _ => return None,
    };
    let plain = parts.iter().all(|part| part.iter().all(u8::is_ascii_digit));
    plain.then(|| parts.map(digits))
}

/// The day of a cell that is just `yyyy-mm-dd`, whose meaning no other cell can change.
pub(super) fn iso_day(cell: &[u8]) -> Option<f64> {
    match fixed_tokens(cell)? {
        [Digits(year @ 1000..3000, 4), Digits(m, _), Digits(d, _)] => day_of(year as i32, m, d),
        _ => None,
    }
}

fn digits(run: &[u8]) -> Token {
    Digits(run.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0')), run.len())
}

pub(super) fn stamp(cell: &[u8], order: Order) -> Option<Stamp> {
    let (date, clock, tokens) = match fixed_tokens(cell) {
        Some(tokens) => (cell, 0.0, SmallVec::from_slice(&tokens)),
        None => {
            let (date, clock) = split_clock(cell.trim_ascii())?;
            (date, clock, tokens(date)?)
        }
    };
    let day = |month, day| Part::Day(month, day, clock);
    let ordered = matches!(*tokens, [Digits(_, 1..=2), Digits(..), Digits(..)])
        || matches!(*tokens, [Digits(_, 1..=2), Digits(_, 2)]);
    let (year, width, part) = match *tokens {
        [Digits(y, 4), Digits(m, 1..=2) | Month(m), Digits(d, 1..=2)] => (y, 4, day(m, d)),
        [Digits(a, first @ 1..=2), Digits(b, 1..=2), Digits(c, last)] => match order {
            Order::MonthFirst => (c, last, day(a, b)),
            Order::DayFirst => (c, last, day(b, a)),
            Order::YearFirst => (a, first, day(b, c)),
        },
        [Digits(d, 1..=2), Month(m), Digits(y, width)]
        | [Month(m), Digits(d, 1..=2), Digits(y, width)] => (y, width, day(m, d)),
        [Digits(code, 8)] => (code / 10_000, 4, day(code / 100 % 100, code % 100)),
        [Month(m), Digits(y, width)] | [Digits(y, width), Month(m)] => (y, width, Part::Of(m, 12)),
        [Digits(y, width @ (2 | 4)), Mark(of), Digits(n, 1..=2)]
        | [Mark(of), Digits(n, 1..=2), Digits(y, width)]
        | [Digits(n, 1), Mark(of), Digits(y, width)]
        | [Digits(y, width @ 4), Digits(n, 1), Mark(of)] => (y, width, Part::Of(n, of)),
        [Digits(y, 4), Digits(n, digits @ (1 | 2 | 4))]
            if !date.iter().any(|b| b".,".contains(b)) =>
        {
            (y, 4, Part::Unmarked(n, digits))
        }
        [Digits(n @ 1..=12, digits @ 1..=2), Digits(y, 4)] => (y, 4, Part::Unmarked(n, digits)),
        [Digits(a, first @ 1..=2), Digits(b, 2)] if date.iter().any(|b| b"/-".contains(b)) => {
            match order {
                Order::YearFirst => (a, first, Part::Of(b, 12)),
                _ => (b, 2, Part::Of(a, 12)),
            }
        }
        [Digits(y, 4)] if number(date).is_none() => (y, 4, Part::Of(1, 1)),
        _ => return None,
    };
    let valid = match part {
        Part::Of(n, of) => (1..=if of == 52 { 53 } else { of }).contains(&n),
        Part::Unmarked(n, _) => (1..=12).contains(&n) || n % 100 == (year + 1) % 100,
        Part::Day(1..=12, 1..=28, _) => true,
        // Every year of two digits that can be a leap year is one in this century.
        Part::Day(m, d, _) => {
            day_of(year as i32 + if width == 2 { 2000 } else { 0 }, m, d).is_some()
        }
    };
    let yearly = width == 2 || (width == 4 && (1000..3000).contains(&year));
    (valid && yearly).then_some(Stamp { year: year as i32, part, ordered })
}
