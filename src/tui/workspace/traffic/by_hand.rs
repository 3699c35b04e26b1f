//! Setting up one LSP: hop by hop, or on one of a demand's equally good paths.

use std::sync::Arc;

use super::{LSPS, Traffic, demands_of};
use crate::control::{Kind, Parameter};
use crate::error::{Result, bad};
use crate::format::values;
use crate::graph::Search;
use crate::model::{ArcId, Document, Rate, RouterId};
use crate::te::{Ledger, Request};
use crate::text::count;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit};
use crate::tui::widget::form::Form;

const MOST_PATHS_OFFERED: usize = 50;

/// An LSP that is being built.
struct Draft {
    on: Arc<Document>,
    start: RouterId,
    bandwidth: f64,
    path: Vec<ArcId>,
}

fn set_up(bandwidth: f64, path: Vec<ArcId>) -> Commands {
    let edit = Edit::new("set up an LSP", move |document| {
        document.network.add_lsps([(bandwidth, path)]);
        Ok(())
    });
    vec![Command::Show(LSPS), edit.into()]
}

pub fn ask_for_bandwidth(context: &Context<'_>) -> Result<Dialog> {
    let (start, on) = (context.router()?, context.document());
    let field = Parameter::new("bandwidth", Kind::Rate, "100M", "Only links with this much room are offered.");
    let title = format!("An LSP from {}", on.network.name_of(start));
    Ok(Dialog::form_for(&title, Form::new(&[field]), move |traffic: &mut Traffic, context, typed| {
        let bandwidth = values::rate(typed.text("bandwidth"))?;
        traffic.offer_hops(Draft { on: on.clone(), start, bandwidth, path: Vec::new() }, context)
    }))
}

impl Traffic {
    fn offer_hops(&mut self, mut draft: Draft, context: &Context<'_>) -> Result<Commands> {
        context.require_unchanged(&draft.on)?;
        let (network, ledger) = (context.network(), Ledger::new(context.network()));
        let hops = ledger.next_hops(draft.start, &draft.path, draft.bandwidth);
        if hops.is_empty() && draft.path.is_empty() {
            return Err(bad!("no link from {} has {} free", network.name_of(draft.start), Rate(draft.bandwidth)));
        }
        let mut items: Vec<(&str, String)> = hops
            .iter()
            .map(|&arc| (network.name_of(network.head(arc)), format!("{} free", Rate(ledger.free(arc)))))
            .collect();
        if !draft.path.is_empty() {
            items.extend([("finish", "set it up".to_owned()), ("back", "one hop".to_owned())]);
        }
        let here = draft.path.last().map_or(draft.start, |&arc| network.head(arc));
        self.drafted.clone_from(&draft.path);
        let choose = move |traffic: &mut Self, context: &Context<'_>, at: usize| {
            match hops.get(at) {
                Some(&hop) => draft.path.push(hop),
                None if at == hops.len() => {
                    context.require_unchanged(&draft.on)?;
                    return Ok(set_up(draft.bandwidth, draft.path));
                }
                None => _ = draft.path.pop(),
            }
            traffic.offer_hops(draft, context)
        };
        let dialog = Dialog::choice_for(&format!("From {} to", network.name_of(here)), items, choose);
        Ok(vec![Command::Select(here), dialog.aside().into()])
    }

    /// Offers a demand's equally good paths under the constraints in the CSPF form.
    pub(super) fn offer_paths(&self, demand: usize, context: &Context<'_>) -> Result<Dialog> {
        let (network, before) = (context.network(), context.document());
        let (demand, ledger) = (demands_of(&before).swap_remove(demand), Ledger::new(network));
        let mut paths = Request::new(network, &self.tuner.values_of("cspf", network)?)?
            .paths(&ledger, &mut Search::default(), [demand.from, demand.to], demand.rate, MOST_PATHS_OFFERED)
            .map_err(|reason| bad!("{} has no path: {reason}", demand.name(network)))?;
        let items: Vec<_> = paths
            .iter()
            .map(|path| (network.path_name(path), format!("{} free", Rate(ledger.narrowest(path)))))
            .collect();
        let title = format!("Set up {} on one of {}", Rate(demand.rate), count(paths.len(), "path"));
        Ok(Dialog::choice(&title, items, move |context, at| {
            context.require_unchanged(&before)?;
            Ok(set_up(demand.rate, paths.swap_remove(at)))
        }))
    }
}
