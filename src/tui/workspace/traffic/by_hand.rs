//! Setting up one LSP: hop by hop, or on one of a demand's equally good paths.

use std::sync::Arc;

use super::{LSPS, Traffic};
use crate::control::{Kind, Parameter};
use crate::error::{Result, bad};
use crate::format::values;
use crate::graph::Search;
use crate::model::{ArcId, Demand, Document, Lsp, Rate, RouterId};
use crate::te::{self, Ledger, Need, Request};
use crate::text::count;
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit};
use crate::tui::widget::form::Form;

/// An LSP that is being built.
struct Draft {
    on: Arc<Document>,
    start: RouterId,
    bandwidth: f64,
    path: Vec<ArcId>,
}

fn set_up(lsp: Lsp) -> Commands {
    let edit = Edit::new("set up an LSP", move |document| {
        document.network.add_lsps([lsp]);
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
        let document = context.tab().traffic()();
        let (network, ledger) = (&document.network, Ledger::new(&document.network));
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
                    return Ok(set_up(Lsp::new(draft.bandwidth, draft.path)));
                }
                None => _ = draft.path.pop(),
            }
            traffic.offer_hops(draft, context)
        };
        let dialog = Dialog::choice_for(&format!("From {} to", network.name_of(here)), items, choose);
        Ok(vec![Command::Select(here), dialog.aside().into()])
    }

    /// Offers a demand's equally good paths. With a fair algorithm in the form, that then keeps to the one chosen.
    /// Otherwise they meet the constraints in the CSPF form, and an LSP is set up.
    pub(super) fn offer_paths(&self, at: usize, context: &Context<'_>) -> Result<Dialog> {
        let (document, before, is_fair) =
            (context.tab().traffic()(), context.document(), self.tuner.name().starts_with("fair"));
        let (network, demand) = (&document.network, &document.demands[at]);
        let traffic = te::Traffic::new(network, &document.demands);
        if !traffic.places.contains(&at) {
            return Err(
                bad!("{} rides an LSP already", demand.name(network)).hint("tear that down to choose another path")
            );
        }
        let mut paths =
            Request::new(network, &self.tuner.values_of(if is_fair { self.tuner.name() } else { "cspf" }, network)?)?
                .offered(traffic.ledger(), &mut Search::default(), &Need::of(demand), is_fair)
                .map_err(|reason| bad!("{} has no path: {reason}", demand.name(network)))?;
        let item =
            |path: &Vec<ArcId>| (network.path_name(path), format!("{} free", Rate(traffic.ledger().narrowest(path))));
        let (mut items, number): (Vec<_>, _) = (paths.iter().map(item).collect(), count(paths.len(), "path"));
        if is_fair {
            items.push(("any".to_owned(), "leave it to the form's tie rule".to_owned()));
            return Ok(Dialog::choice(
                &format!("Keep {} to one of {number}", demand.name(network)),
                items,
                move |context, chosen| {
                    context.require_unchanged(&before)?;
                    let choose = move |Document { network, demands, .. }: &mut Document| {
                        demands[at].path = paths.get(chosen).map_or(Vec::new(), |path| network.routers_on(path));
                        Ok(())
                    };
                    Ok(vec![Edit::new("choose a demand's path", choose).into(), Command::Act(Action::Run)])
                },
            ));
        }
        let (&Demand { rate, priority, .. }, rider) = (demand, Demand::riders(&document.demands).swap_remove(at));
        Ok(Dialog::choice(&format!("Set up {} on one of {number}", Rate(rate)), items, move |context, chosen| {
            context.require_unchanged(&before)?;
            Ok(set_up(Lsp { priority, rider: Some(rider), ..Lsp::new(rate, paths.swap_remove(chosen)) }))
        }))
    }
}
