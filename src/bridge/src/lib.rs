//! Converts values between R and `predreg_core`. It holds no statistics.
//!
//! R sends a task's name and a named list, and gets a named list back. A failure comes back as a
//! list with the element `error`, for R to raise.

mod fits;
mod input;
mod methods;
mod output;
mod series;
mod simulations;
mod studies;

use extendr_api::prelude::{List, Robj, extendr};
use input::Input;
use output::Output;
use predreg_core::{Context, Error, Result, Workers};
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};
use std::sync::Once;
use std::thread::available_parallelism;

unsafe extern "C" {
    /// Defined in `entrypoint.c`. It returns normally even when R wants to jump.
    safe fn predreg_interrupted(done: f64) -> std::ffi::c_int;
}

fn answer(task: &str, input: &Input) -> Result<Output> {
    let workers =
        Workers::new(input.count_or("threads", 1)?, &|done| predreg_interrupted(done) != 0);
    let context = Context { seed: input.seed()?, workers: &workers };
    match task {
        "span" => fits::span(input),
        "fit" => fits::fit(input, context),
        "infer" => fits::infer(input, context),
        "profile" => fits::profile(input, context),
        "diagnose" => fits::diagnose(input),
        "periods" => series::periods(input),
        "order" => series::order(input),
        "root_test" => series::root_test(input),
        "power" => series::power(input),
        "small_sigma_bias" => series::small_sigma_bias(input),
        "indirect" => series::indirect(input, context),
        "limits" => Ok(series::limits()),
        "cores" => {
            Ok(Output::new().counts("cores", [available_parallelism().map_or(1, usize::from)]))
        }
        "report" => studies::report(input, context),
        "screen" => studies::screen(input, context),
        "roll" => studies::roll(input, context),
        "forecast" => studies::forecast(input, context),
        "simulate" => simulations::simulate(input, context),
        "plan" => simulations::plan(input),
        "replicate" => simulations::replicate(input, context),
        "moments" => simulations::moments(input),
        _ => Err(Error::Argument(format!("There is no task named {task}."))),
    }
}

#[extendr]
fn request(task: &str, input: List) -> Robj {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| set_hook(Box::new(|_| {})));
    let failure =
        |kind: &str, message: String| Output::new().with("error", kind).with("message", message);
    let output = match catch_unwind(AssertUnwindSafe(|| answer(task, &Input::new(&input)))) {
        Ok(Ok(output)) => output,
        Ok(Err(error)) => failure(error.kind(), error.to_string()),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no details");
            failure("internal", format!("This is a bug in predreg; please report it ({text})."))
        }
    };
    output.into()
}
