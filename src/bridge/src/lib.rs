//! Converts values between R and `predreg_core`. It holds no statistics.
//!
//! R sends a task's name and a named list, and gets a named list back. A failure comes back as a
//! list with the element `error`, for R to raise.

mod calendar;
mod comparisons;
mod fits;
mod forecasts;
mod input;
mod output;
mod series;
mod simulations;
mod studies;
mod summaries;

use extendr_api::prelude::{List, Robj, extendr};
use input::Input;
use output::Output;
use predreg_core::numeric::watch::watching;
use predreg_core::{Context, Error, Result, Workers, limits};
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};
use std::sync::Once;

unsafe extern "C" {
    /// Defined in `entrypoint.c`. It returns normally even when R wants to jump.
    safe fn predreg_interrupted(done: f64) -> std::ffi::c_int;
}

type Module = fn(&str, &Input, Context) -> Option<Result<Output>>;

const MODULES: &[Module] = &[
    fits::answer,
    calendar::answer,
    comparisons::answer,
    forecasts::answer,
    series::answer,
    simulations::answer,
    studies::answer,
    summaries::answer,
];

fn answer(task: &str, input: &Input) -> Result<Output> {
    let workers =
        Workers::new(input.count_or("threads", 1)?, &|done| predreg_interrupted(done) != 0)
            .sharing(input.sharing()?);
    let context = Context { seed: input.seed()?, workers: &workers };
    let unknown = || Err(Error::Argument(format!("There is no task named {task}.")));
    watching(
        || predreg_interrupted(0.0) != 0,
        || {
            // These make their own copies. The others' samples and methods ask for themselves.
            if !["fit", "infer", "span", "extremes", "report", "screen", "roll"].contains(&task) {
                limits::room(16 * input.size())?;
            }
            MODULES.iter().find_map(|answer| answer(task, input, context)).unwrap_or_else(unknown)
        },
    )
}

#[extendr]
fn request(task: &str, input: List) -> Robj {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| set_hook(Box::new(|_| {})));
    let failure =
        |kind: &str, message: String| Output::new().with("error", kind).with("message", message);
    let output = match catch_unwind(AssertUnwindSafe(|| answer(task, &Input::new(input)))) {
        Ok(Ok(output)) => output,
        Ok(Err(Error::Shared(share))) => Output::new().with("shared", Output::from(share)),
        Ok(Err(error)) => failure(error.kind(), error.to_string()),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no details");
            failure("internal", format!("This is a bug in predreg; please report it ({text})."))
        }
    };
    output.into()
}
