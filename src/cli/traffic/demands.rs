//! Which demands `te` routes.

use super::{Traffic, routers_and_rate};
use crate::cli::Context;
use crate::error::{Result, bad};
use crate::format;
use crate::model::{Demand, Document};
use crate::te::{self, Matrices};
use crate::text::{count, same_word};

/// They are new traffic, so one that could be taken for an earlier demand gets a name.
fn typed_demands(Document { network, demands: earlier, .. }: &Document, texts: &[String]) -> Result<Vec<Demand>> {
    let is_taken = |name: &String| {
        let rider = Some(crate::model::Rider::Named(name.clone()));
        earlier.iter().any(|demand| demand.name.as_ref() == Some(name))
            || network.lsps.iter().any(|lsp| lsp.rider == rider)
    };
    let mut names = (1u32..).map(|number| format!("demand-{number}")).filter(|name| !is_taken(name));
    let typed = |text: &String| {
        let (routers, rate) = routers_and_rate(network, text).map_err(|error| error.about(format!("demand {text}")))?;
        let [from, .., to] = routers[..] else { return Err(bad!("demand {text}: expected two routers and a rate")) };
        let is_known = earlier.iter().any(|demand| demand.ends() == [from, to])
            || network.lsps.iter().any(|lsp| lsp.rider.is_some() && network.ends_of(lsp) == [from, to]);
        let path = if routers.len() > 2 { routers } else { Vec::new() };
        Ok(Demand { name: is_known.then(|| names.next()).flatten(), path, ..Demand::new(from, to, rate) })
    };
    texts.iter().map(typed).collect()
}

/// Gives the demands their rates in the chosen matrix.
pub fn choose_matrix(demands: &mut [Demand], choice: Option<&str>, warnings: &mut Vec<String>) -> Result<Matrices> {
    let names = Demand::matrices(demands).to_vec();
    let numbered = |text: &str| text.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    let place = choice.and_then(|text| names.iter().position(|name| name == text).or_else(|| numbered(text)));
    match (choice, place) {
        (Some(_), _) if names.is_empty() => {
            Err(bad!("--matrix needs a series").hint("give --demands several files, or a folder"))
        }
        (_, Some(at)) => {
            Demand::turn_to(demands, Some(at));
            Ok(Matrices::InView)
        }
        (Some(text), _) if !same_word(text, "peak") && !same_word(text, "each") => {
            Err(bad!("there is no matrix `{text}`").suggest(text, names.iter().map(String::as_str)))
        }
        _ => {
            let matrices = count(names.len(), "matrix");
            warnings.extend(
                (!names.is_empty()).then(|| format!("{matrices}: routed the peak, with each demand at its highest")),
            );
            Ok(if choice.is_some_and(|text| same_word(text, "each")) { Matrices::Each } else { Matrices::InView })
        }
    }
}

impl Context<'_> {
    /// Makes the demands part of the document, and fixes what is assumed. Returns the place of the first to route.
    pub(super) fn take_demands(
        &mut self,
        document: &mut Document,
        args: &Traffic,
        warnings: &mut Vec<String>,
    ) -> Result<usize> {
        let mut first = 0;
        self.inputs
            .extend(args.demands.iter().flat_map(|path| format::input::files_in(path).unwrap_or(vec![path.clone()])));
        if !args.demands.is_empty() {
            document.demands = format::load_series(&args.demands, document, warnings)?;
        } else if !args.demand.is_empty() {
            first = document.demands.len();
            document.demands.extend(typed_demands(document, &args.demand)?);
        } else if document.demands.is_empty() && (!args.algorithm.is_empty() || args.asks_of_failures()) {
            warnings.push(te::DEFAULT_DEMANDS.to_owned());
            document.demands = te::default_demands(&document.network, self.common.seed.unwrap_or(te::DEFAULT_SEED));
        }
        Ok(first)
    }
}
