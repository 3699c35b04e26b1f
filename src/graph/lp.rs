//! Linear and integer programs, solved through `good_lp`.

use std::sync::mpsc;
use std::time::Duration;

use clarabel::solver::SolverStatus;
use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{
    Constraint, DualValues, Expression, ProblemVariables, ResolutionError, Solution, SolutionWithDual, SolverModel,
    Variable, variable,
};

use crate::control::Control;
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// An interior point, with duals. Fast on large programs, and exact to about eight digits.
    Interior,
    /// A vertex, so few variables are not zero.
    Simplex,
    /// Every variable is 0 or 1.
    Binary,
}

#[derive(Debug, Clone)]
struct Row {
    terms: Vec<(usize, f64)>,
    sense: Sense,
    bound: f64,
}

/// Minimises a linear cost over variables that are not negative.
#[derive(Debug, Clone, Default)]
pub struct Program {
    costs: Vec<f64>,
    rows: Vec<Row>,
}

#[derive(Debug, Clone)]
pub struct Optimum {
    pub values: Vec<f64>,
    /// The size of each row's shadow price. Only [`Method::Interior`] gives them.
    pub duals: Vec<f64>,
}

impl Program {
    pub fn variable(&mut self, cost: f64) -> usize {
        self.costs.push(cost);
        self.costs.len() - 1
    }

    /// Adds a row, and returns its number.
    pub fn require(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, sense: Sense, bound: f64) -> usize {
        self.rows.push(Row { terms: terms.into_iter().collect(), sense, bound });
        self.rows.len() - 1
    }

    /// Whether `values` meet every row, to within a share of the row's largest term.
    fn admits(&self, values: &[f64], method: Method) -> bool {
        const TOLERANCE: f64 = 1e-5;
        let is_whole = |value: &f64| (value - value.round()).abs() <= TOLERANCE;
        let meets = |Row { terms, sense, bound }: &Row| {
            let products = terms.iter().map(|&(variable, factor)| factor * values[variable]);
            let slack = TOLERANCE * products.clone().map(f64::abs).fold(bound.abs().max(1.0), f64::max);
            let excess = products.sum::<f64>() - bound;
            match sense {
                Sense::AtMost => excess <= slack,
                Sense::AtLeast => excess >= -slack,
                Sense::Equal => excess.abs() <= slack,
            }
        };
        values.iter().all(|value| value.is_finite() && (method != Method::Binary || is_whole(value)))
            && self.rows.iter().all(meets)
    }

    /// `None` if nothing meets the rows. An answer that does not meet them is an error.
    ///
    /// Only microlp's integer search can be interrupted, so solvers run on a thread that a cancel leaves behind.
    pub fn solve(self, method: Method, control: &Control) -> Result<Option<Optimum>> {
        control.check()?;
        let ((sender, receiver), shared) = (mpsc::channel(), control.clone());
        std::thread::spawn(move || {
            let checked = |optimum: Optimum| {
                let broken = ResolutionError::Other("its answer breaks the constraints");
                if self.admits(&optimum.values, method) { Ok(optimum) } else { Err(broken) }
            };
            sender.send(self.solve_here(method, &shared).and_then(checked))
        });
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(Ok(optimum)) => return Ok(Some(optimum)),
                Ok(Err(ResolutionError::Infeasible)) => return Ok(None),
                Ok(Err(error)) => {
                    return control.check().and(Err(Error::system(format!("the solver failed: {error}"))));
                }
                Err(mpsc::RecvTimeoutError::Timeout) => control.check()?,
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Error::system("the solver crashed")),
            }
        }
    }

    fn solve_here(&self, method: Method, control: &Control) -> Result<Optimum, ResolutionError> {
        let seconds = control.time_left().map_or(1e6, |left| left.as_secs_f64().min(1e6) + 0.1);
        let mut problem = ProblemVariables::new();
        let definition = if method == Method::Binary { variable().binary() } else { variable().min(0) };
        let variables: Vec<Variable> = problem.add_vector(definition, self.costs.len());
        let sum = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
            let mut sum = Expression::with_capacity(terms.size_hint().0);
            terms.for_each(|(index, factor)| sum.add_mul(factor, variables[index]));
            sum
        };
        let problem = problem.minimise(sum(&mut self.costs.iter().copied().enumerate().filter(|term| term.1 != 0.0)));
        let constraints = self.rows.iter().map(|&Row { ref terms, sense, bound }| -> Constraint {
            let left = sum(&mut terms.iter().copied());
            match sense {
                Sense::AtMost => left.leq(bound),
                Sense::AtLeast => left.geq(bound),
                Sense::Equal => left.eq(bound),
            }
        });
        if method == Method::Interior {
            let mut model = problem.using(good_lp::clarabel);
            model.settings().time_limit(seconds);
            let rows: Vec<_> = constraints.map(|constraint| model.add_constraint(constraint)).collect();
            let mut solution = model.solve()?;
            // `good_lp` passes on the proof that a program is unbounded as if it were an answer.
            if !matches!(solution.inner().status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
                return Err(ResolutionError::Unbounded);
            }
            let values = variables.iter().map(|&variable| solution.value(variable).max(0.0)).collect();
            let prices = solution.compute_dual();
            return Ok(Optimum { values, duals: rows.into_iter().map(|row| prices.dual(row).abs()).collect() });
        }
        #[cfg(feature = "highs")]
        let model = problem.using(good_lp::highs);
        #[cfg(not(feature = "highs"))]
        let model = problem.using(good_lp::microlp);
        let model = WithTimeLimit::with_time_limit(model, seconds).with_all(constraints);
        #[cfg(not(feature = "highs"))]
        if method == Method::Binary {
            return branch_and_bound(&model, control);
        }
        let solution = model.solve()?;
        if !matches!(solution.status(), SolutionStatus::Optimal) {
            return Err(ResolutionError::Other("it stopped short of the optimum"));
        }
        Ok(Optimum {
            values: variables.iter().map(|&variable| solution.value(variable).max(0.0)).collect(),
            duals: Vec::new(),
        })
    }
}

/// Searches in slices, so that a cancel ends it. Slices of time would make the answer depend on the clock, and short
/// ones slow it, since each ends a dive.
#[cfg(not(feature = "highs"))]
fn branch_and_bound(
    model: &good_lp::solvers::microlp::MicroLpProblem,
    control: &Control,
) -> Result<Optimum, ResolutionError> {
    const NODES: Option<u64> = Some(500);
    /// `good_lp` does not export microlp's types, so they are inferred.
    fn options_of<T: Default, R>(_solve: impl Fn(T) -> R) -> T {
        T::default()
    }
    let solve = |options| model.as_inner().solve_with(options);
    let mut first = options_of(solve);
    (first.time_limit, first.node_limit) = (control.time_left(), NODES);
    let mut outcome = solve(first)?;
    while !control.should_stop() {
        if let Some(solution) = outcome.solution().filter(|_| outcome.is_optimal()) {
            return Ok(Optimum { values: solution.iter().map(|(_, value)| value).collect(), duals: Vec::new() });
        }
        let mut slice = outcome.last_resume_options();
        (slice.time_limit, slice.node_limit) = (control.time_left(), NODES);
        outcome = outcome.resume_with(slice)?;
    }
    Err(ResolutionError::Other("stopped"))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    /// Chooses among 14 weighted items so that each of 40 random triples has one.
    fn cover(seed: u64) -> Program {
        let (mut rng, mut program) = (crate::control::rng(seed, 0), Program::default());
        (0..14).for_each(|_| _ = program.variable(rng.random_range(10..14).into()));
        for _ in 0..40 {
            let triple: std::collections::BTreeSet<usize> = (0..3).map(|_| rng.random_range(0..14)).collect();
            program.require(triple.into_iter().map(|item| (item, 1.0)), Sense::AtLeast, 1.0);
        }
        program
    }

    #[test]
    fn binary_programs_equal_brute_force() {
        for seed in 0..20 {
            let program = cover(seed);
            let cost = |set: u32| {
                let has = |item: usize| set >> item & 1 == 1;
                let covers = program.rows.iter().all(|row| row.terms.iter().any(|term| has(term.0)));
                covers.then(|| (0..14).filter(|&item| has(item)).map(|item| program.costs[item] as u32).sum::<u32>())
            };
            let values = program.clone().solve(Method::Binary, &Control::default()).unwrap().unwrap().values;
            let chosen = (0..14).filter(|&item| values[item] > 0.5).map(|item| 1 << item).sum();
            assert_eq!(cost(chosen), (0..1 << 14).filter_map(cost).min(), "seed {seed}");
        }
    }

    #[test]
    fn an_unbounded_program_has_no_answer() {
        for method in [Method::Interior, Method::Simplex] {
            let mut program = Program::default();
            let rising = program.variable(-1.0);
            program.require([(rising, 1.0)], Sense::AtLeast, 0.0);
            assert!(!matches!(program.solve(method, &Control::default()), Ok(Some(_))), "{method:?}");
        }
    }

    #[test]
    fn values_that_break_a_row_are_not_admitted() {
        let program = cover(0);
        assert!(program.admits(&[1.0; 14], Method::Binary) && program.admits(&[1.5; 14], Method::Simplex));
        assert!(!program.admits(&[0.0; 14], Method::Simplex) && !program.admits(&[1.5; 14], Method::Binary));
    }

    #[test]
    #[cfg(not(feature = "highs"))]
    fn a_cancel_ends_the_solvers_thread_too() {
        let control = Control::default();
        control.cancel();
        assert!(cover(0).solve_here(Method::Binary, &control).is_err());
    }
}
