//! Reading a named R list.

use extendr_api::prelude::{Attributes, Conversions, Length, List, Rinternals, Robj, Strings};
use predreg_core::numeric::workers::Sharing;
use predreg_core::{
    Alternative, Data, Error, Method, Options, Result, Sample, Seed, Specification, Timing, Value,
};
use std::cell::OnceCell;
use std::ops::Range;

/// A named list, whose elements that are `NULL` count as absent. Each is fetched when it is first
/// wanted, since keeping it from R's collector takes time.
pub struct Input(List, Vec<(&'static str, OnceCell<Option<Robj>>)>);

fn malformed(name: &str) -> Error {
    Error::Argument(format!(
        "`{name}` is absent or of the wrong type. Was the object changed by hand?"
    ))
}

/// Numeric columns, kept alive while they are borrowed.
#[derive(Default)]
pub struct Columns(Vec<Robj>);

impl Columns {
    /// A function of each column's numbers, of which a column of another type has none.
    pub fn map_numbers<T>(&self, of: impl Fn(&[f64]) -> T) -> Vec<T> {
        let real = |&value: &i32| if value == i32::MIN { f64::NAN } else { f64::from(value) };
        let one = |column: &Robj| match column.as_integer_slice() {
            Some(values) => of(&values.iter().map(real).collect::<Vec<_>>()),
            None => of(column.as_real_slice().unwrap_or_default()),
        };
        self.0.iter().map(one).collect()
    }

    pub fn slices(&self) -> Result<Vec<&[f64]>> {
        self.0.iter().map(|column| column.as_real_slice().ok_or_else(|| malformed("x"))).collect()
    }
}

impl Input {
    pub fn new(list: List) -> Self {
        let names =
            list.names().into_iter().flatten().map(|name| (name, OnceCell::new())).collect();
        Self(list, names)
    }

    fn find(&self, name: &str) -> Option<&Robj> {
        let mut named = self.1.iter().enumerate().filter(|(_, (key, _))| *key == name);
        named.find_map(|(at, (_, kept))| {
            kept.get_or_init(|| self.0.elt(at).ok().filter(|value| !value.is_null())).as_ref()
        })
    }

    fn get(&self, name: &str) -> Result<&Robj> {
        self.find(name).ok_or_else(|| malformed(name))
    }

    /// The number of values in the elements, at any depth, but for the options' defaults.
    pub fn size(&self) -> usize {
        fn size(value: &Robj) -> usize {
            value
                .as_list()
                .map_or_else(|| value.len(), |list| list.values().map(|own| size(&own)).sum())
        }
        let names = self.1.iter().map(|element| element.0).filter(|&name| name != "defaults");
        names.filter_map(|name| self.find(name)).map(size).sum()
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// The elements that are text, numbers or flags.
    pub fn options(&self) -> Options {
        self.added_to(Options::default())
    }

    fn added_to(&self, options: Options) -> Options {
        let value = |element: &Robj| {
            (element.as_str().map(Value::from))
                .or_else(|| element.as_real_slice().map(|numbers| Value::Numbers(numbers.to_vec())))
                .or_else(|| element.as_integer().map(|number| f64::from(number).into()))
                .or_else(|| element.as_bool().map(|flag| f64::from(flag).into()))
        };
        self.1.iter().fold(options, |options, &(name, _)| {
            let value = self.find(name).and_then(value);
            value.into_iter().fold(options, |options, value| options.with(name, value))
        })
    }

    /// The method that a list from `predreg_method()` stands for. An option that it lacks, having been
    /// saved before that existed, comes from this request's `defaults`.
    pub fn method_of(&self, spec: &Self) -> Result<Method> {
        let name = spec.text("name")?;
        Method::new(name, &spec.options()).or_else(|error| {
            let defaults = self.list("defaults")?.list(name).map_err(|_| error)?;
            Method::new(name, &defaults.added_to(spec.options()))
        })
    }

    /// The element `method`.
    pub fn method(&self) -> Result<Method> {
        self.method_of(&self.list("method")?)
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        self.get(name)?.as_str().ok_or_else(|| malformed(name))
    }

    /// Lends the bytes of each string of an element.
    pub fn with_texts<T>(&self, name: &str, read: impl FnOnce(&[&[u8]]) -> T) -> Result<T> {
        let texts = Strings::try_from(self.get(name)?).map_err(|_| malformed(name))?;
        Ok(read(&texts.as_slice().iter().map(|text| text.as_bytes()).collect::<Vec<_>>()))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.get(name)?.as_bool().ok_or_else(|| malformed(name))
    }

    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        self.get(name)?.as_real_slice().ok_or_else(|| malformed(name))
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        let value = self.get(name)?;
        value.as_real().or(value.as_integer().map(f64::from)).ok_or_else(|| malformed(name))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        self.number(name).map(|number| number as usize)
    }

    pub fn count_or(&self, name: &str, default: usize) -> Result<usize> {
        Ok(self.optional(name, Self::count)?.unwrap_or(default))
    }

    /// Reads an element that may be absent.
    pub fn optional<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a Self, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.has(name).then(|| read(self, name)).transpose()
    }

    /// The value that goes with an element's text.
    pub fn choice<T: Copy>(&self, name: &str, options: &[(&str, T)]) -> Result<T> {
        let text = self.text(name)?;
        options
            .iter()
            .find(|(key, _)| *key == text)
            .map(|option| option.1)
            .ok_or_else(|| malformed(name))
    }

    pub fn list(&self, name: &str) -> Result<Self> {
        self.get(name)?.as_list().map(Self::new).ok_or_else(|| malformed(name))
    }

    pub fn lists(&self, name: &str) -> Result<Vec<Self>> {
        let each = |value: &Robj| value.as_list().map(Self::new).ok_or_else(|| malformed(name));
        self.columns(name)?.0.iter().map(each).collect()
    }

    pub fn columns(&self, name: &str) -> Result<Columns> {
        Ok(Columns(self.get(name)?.as_list().ok_or_else(|| malformed(name))?.values().collect()))
    }

    /// R holds a seed as two numbers below 2^32.
    pub fn seed(&self) -> Result<Seed> {
        let halves = self.optional("seed", Self::numbers)?.unwrap_or_default();
        Ok(Seed(halves.iter().fold(0, |seed, &half| seed << 32 | half as u64)))
    }

    /// The range from `from` to `to`, which is empty if they are absent.
    pub fn range(&self) -> Result<Range<usize>> {
        Ok(self.count_or("from", 0)?..self.count_or("to", 0)?)
    }

    /// How R shares long bootstraps among the workers of a plan, if it has one.
    pub fn sharing(&self) -> Result<Option<Sharing>> {
        let Some(spec) = self.optional("sharing", Self::list)? else { return Ok(None) };

        let known = spec.columns("known")?.slices()?.iter().map(|values| values.to_vec()).collect();
        Ok(Some(Sharing { above: spec.number("above")?, known, blocks: self.range()? }))
    }

    pub fn alternative(&self) -> Result<Alternative> {
        Options::default().with("alternative", self.text("alternative")?).alternative()
    }

    /// The roles and the timing that this list states.
    pub fn specification(&self) -> Result<Specification> {
        let flag = |name| self.optional(name, Self::flag).map(|flag| flag == Some(true));
        Ok(Specification {
            timing: if flag("dynamic")? { Timing::Dynamic } else { Timing::Predictive },
            controls: self.count_or("controls", 0)?,
            own_lags: self.count_or("own_lags", 0)?,
            choose_lags: flag("choose_lags")?,
            overlap: self.count_or("overlap", 1)?.max(1),
            open: flag("open")?,
        })
    }

    /// This list as a sample, whose last `controls` predictors are not tested.
    pub fn series(&self) -> Result<Series<'_>> {
        let (predictors, fixed) = (self.columns("x")?, self.optional("fixed", Self::columns)?);
        let specification = self.specification()?;
        if specification.controls > predictors.0.len() {
            return Err(malformed("controls"));
        }
        Ok(Series {
            specification,
            response: self.numbers("y")?,
            predictors,
            fixed: fixed.unwrap_or_default(),
        })
    }

    /// Lends the element `sample`.
    pub fn with_data<T>(&self, borrow: impl FnOnce(&Data) -> Result<T>) -> Result<T> {
        borrow(&self.list("sample")?.series()?.data()?)
    }

    /// The element `sample`, as the element `method` fits it if there is one.
    pub fn sample(&self) -> Result<Sample> {
        self.sample_for(self.optional("method", |own, _| own.method())?.as_ref())
    }

    /// The same with that method.
    pub fn fitting(&self) -> Result<(Sample, Method)> {
        let method = self.method()?;
        Ok((self.sample_for(Some(&method))?, method))
    }

    fn sample_for(&self, method: Option<&Method>) -> Result<Sample> {
        let sample = self.with_data(|data| {
            method.map_or_else(|| Sample::new(data), |method| method.sample(data))
        })?;
        sample.check_fixed().map(|()| sample)
    }
}

/// A sample's columns, kept alive while they are borrowed.
pub struct Series<'a> {
    specification: Specification,
    response: &'a [f64],
    predictors: Columns,
    fixed: Columns,
}

impl Series<'_> {
    pub fn data(&self) -> Result<Data<'_>> {
        let Self { specification, response, .. } = *self;
        let (predictors, fixed) = (self.predictors.slices()?, self.fixed.slices()?);
        if predictors.iter().chain(&fixed).any(|column| column.len() != response.len()) {
            return Err(malformed("x"));
        }
        Ok(Data { specification, response, predictors, fixed })
    }
}
