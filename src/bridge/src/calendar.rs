//! Tasks on dates.

use crate::input::Input;
use crate::output::Output;
use predreg_core::calendar::spelling::{self, Hints, Order, Reading};
use predreg_core::calendar::{self, Periods, Unit, codes};
use predreg_core::{Context, Result};

const ORDERS: [(&str, Order); 3] =
    [("mdy", Order::MonthFirst), ("dmy", Order::DayFirst), ("ymd", Order::YearFirst)];

/// The answer to a task, if it is one of this module's.
pub fn answer(task: &str, input: &Input, _: Context) -> Option<Result<Output>> {
    Some(match task {
        "periods" => periods(input),
        "first_days" => convert(input, "counts", "days", calendar::first_day),
        "period_counts" => convert(input, "days", "counts", calendar::period),
        _ => return None,
    })
}

/// The periods of a column given as `days` since 1970, as numeric `codes`, or as `text`.
fn periods(input: &Input) -> Result<Output> {
    let frequency = input.optional("frequency", Input::count)?.map(|given| given as u32);
    let order = input.optional("order", |input, name| input.choice(name, &ORDERS))?;
    let reading = if input.has("text") {
        input.with_texts("text", |cells| spelling::read(cells, Hints { order, frequency }))?
    } else if input.has("codes") {
        let values = input.numbers("codes")?;
        match codes::read(values, frequency) {
            None => spelling::read_packed(values, Hints { order, frequency }).unwrap_or_default(),
            periods => Reading { periods, ..Reading::default() },
        }
    } else {
        let periods = Some(Periods::of_days(input.numbers("days")?.to_vec()));
        Reading { periods, ..Reading::default() }
    };
    let mut output = match reading.periods {
        Some(periods) => described(periods, reading.order),
        None => Output::new().with("ambiguous", reading.ambiguous),
    };
    if !reading.unread.is_empty() {
        output = output.counts("unread", reading.unread.iter().map(|at| at + 1));
    }
    Ok(output.numbers("numbers", reading.numbers.iter().flatten()))
}

fn described(periods: Periods, order: Option<Order>) -> Output {
    let (kind, frequency) = match periods.unit {
        Unit::Period(frequency) => ("period", f64::from(frequency)),
        Unit::Week => ("week", 52.0),
        Unit::Day => ("day", 0.0),
    };
    let output = Output::new()
        .with("kind", kind)
        .with("frequency", frequency)
        .with("consecutive", periods.are_consecutive())
        .with("counts", periods.counts);
    let spelling = match ORDERS.iter().find(|known| Some(known.1) == order) {
        Some(order) => Some(Output::new().with("order", order.0)),
        None => periods.days.is_none().then(|| Output::new().with("frequency", frequency)),
    };
    let output = spelling.into_iter().fold(output, |output, found| output.with("spelling", found));
    periods.days.into_iter().fold(output, |output, days| output.with("days", days))
}

fn convert(input: &Input, from: &str, to: &'static str, by: fn(f64, u32) -> f64) -> Result<Output> {
    let frequency = input.count("frequency")? as u32;
    let values = input.numbers(from)?.iter().map(|&value| by(value, frequency));
    Ok(Output::new().with(to, values.collect::<Vec<_>>()))
}
