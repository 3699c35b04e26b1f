//! Changing a network by hand. Every change is one step of undo.

mod create;
mod feeds;
mod links;
mod routers;
mod sessions;

use std::sync::Arc;

use super::action::Action;
use super::app::{App, Pane};
use super::tab::Target;
use super::widget::form::Form;
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::{self, values};
use crate::model::{Asn, Document, Names, Network, PathElement, RouterId};
use crate::text::join;

const fn text(name: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, Kind::Text, "", help)
}

const fn router(name: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, Kind::Router, "", help)
}

/// The router that a field names.
pub fn named(network: &Network, values: &Values, field: &str) -> Result<RouterId> {
    values.optional(field, |name| Names::of(network).find(name))?.ok_or_else(|| bad!("{field}: name a router"))
}

/// The AS path that was typed, or else the neighbour's AS alone.
pub fn typed_as_path(text: &str, neighbour: Asn) -> Result<Vec<PathElement>> {
    let mut path = Vec::new();
    values::push_path(text, &mut path)?;
    Ok(if path.is_empty() { vec![PathElement::Hop(neighbour)] } else { path })
}

/// Two different routers.
fn ends(network: &Network, values: &Values, fields: [&str; 2]) -> Result<[RouterId; 2]> {
    let ends = [named(network, values, fields[0])?, named(network, values, fields[1])?];
    if ends[0] == ends[1] {
        Err(bad!("{} and {} should be two different routers", fields[0], fields[1]))
    } else {
        Ok(ends)
    }
}

fn shown(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

impl App {
    /// Opens a dialog that edits the document. Ids that `change` holds are good only for the document as it is now.
    pub fn ask_to_edit(
        &mut self,
        title: &str,
        form: Form,
        change: impl Fn(&mut Document, &Values) -> Result<()> + 'static,
    ) {
        let (name, before) = (title[..1].to_lowercase() + &title[1..], self.document());
        self.ask(title, form, move |app, values| {
            app.require_unchanged(&before)?;
            app.edit(&name, |document| change(document, values))
        });
    }

    pub fn require_unchanged(&self, before: &Arc<Document>) -> Result<()> {
        let hint = || format!("press {} and begin again", self.key(Action::Back));
        if self.tab().is_current(before) { Ok(()) } else { Err(bad!("the network has changed meanwhile").hint(hint())) }
    }

    /// Keeps what a job made of a tab's document, unless that has changed since the job began.
    pub fn commit_result(
        &mut self,
        tab: usize,
        before: &Arc<Document>,
        name: &str,
        after: Arc<Document>,
    ) -> Result<()> {
        if !self.tabs[tab].is_current(before) {
            return Err(bad!("the network changed while this ran, so the result was not applied"));
        }
        self.tabs[tab].commit(name, after);
        self.revision += 1;
        Ok(())
    }

    /// A form whose first field holds the selected router, with the cursor after it.
    fn form_from_router(&self, parameters: &[Parameter]) -> Result<Form> {
        let mut form = Form::new(parameters).with(parameters[0].name, self.tab().network().name_of(self.router()?));
        form.cursor.at = 1;
        Ok(form)
    }

    /// What `edit` and `remove` work on: the table's row if the table has the focus, and else the router.
    fn subject(&self) -> Result<Target> {
        match self.focus {
            Pane::Sheet => self.row_target().ok_or_else(|| bad!("there is nothing here to change")),
            _ => self.router().map(Target::Router),
        }
    }

    pub fn act_on_network(&mut self, action: Action) -> Result<()> {
        match (action, self.subject()) {
            (Action::AddRouter, _) => self.edit_router(None),
            (Action::AddLink, _) => return self.edit_link(None),
            (Action::AddSession, _) => return self.edit_session(None),
            (Action::AddFeed, _) => return self.edit_feed(None),
            (Action::AddDemand, _) => return self.edit_demand(None),
            (Action::Edit, subject) => match subject? {
                Target::Router(router) => self.edit_router(Some(router)),
                Target::Link(link) => return self.edit_link(Some(link)),
                Target::Session(at) => return self.edit_session(Some(at)),
                Target::Feed(feed) => return self.edit_feed(Some(feed)),
                Target::Demand(at) => return self.edit_demand(Some(at)),
                _ => return Err(bad!("this row cannot be changed").hint("to change the router, focus the map")),
            },
            (Action::Remove, subject) => return self.remove(subject?),
            (Action::MoveRouter, _) => return self.start_moving(),
            (Action::ToggleBorder, _) => return self.toggle_border(),
            (Action::SetBorders, _) => {
                let network = self.tab().network();
                let marked = network.routers.iter().filter(|router| router.role == crate::model::Role::Border);
                let field = Parameter::new("border", Kind::Routers, "", "Where routes enter the AS: names, or all.");
                let form = Form::new(&[field]).with("border", join(marked.map(|router| &router.name), ","));
                self.ask_to_edit("Set the border routers", form, |document, values| {
                    document.network.set_borders(&[]);
                    format::choose_borders(&mut document.network, values.text("border"))
                });
            }
            (Action::NumberRouters, _) => {
                return self.edit("number the routers", |Document { network, .. }| {
                    network.routers.iter_mut().for_each(|router| router.address = std::net::Ipv4Addr::UNSPECIFIED);
                    network.number_routers();
                    Ok(())
                });
            }
            (Action::Rename, _) => {
                let (network, fields) =
                    (self.tab().network(), [text("name", "The network's name."), text("as", "Its AS number.")]);
                let form = Form::new(&fields).with("name", &network.name).with("as", network.asn);
                self.ask_to_edit("Rename the network", form, |Document { network, .. }, values| {
                    (network.name, network.asn) = (values.text("name").to_owned(), values::asn(values.text("as"))?);
                    Ok(())
                });
            }
            _ => {
                let (word, name) = (action.name(), self.tab_mut().travel(action == Action::Undo));
                self.say(
                    name.map_or_else(|| format!("Nothing to {word}."), |name| format!("{}: {name}.", action.help())),
                );
                self.revision += 1;
            }
        }
        Ok(())
    }

    fn remove(&mut self, target: Target) -> Result<()> {
        let before = self.document();
        let (network, demands) = (&before.network, matches!(target, Target::Demand(_)).then(|| self.demands()));
        let what = match target {
            Target::Router(router) => format!("remove {}", network.name_of(router)),
            Target::Link(link) => format!("remove {}", network.link_name(link)),
            Target::Lsp(at) => format!("tear down {}", network.lsps[at].name),
            Target::Session(_) => "remove a session".to_owned(),
            Target::Feed(_) => "remove a feed".to_owned(),
            Target::Demand(_) => "remove a demand".to_owned(),
            _ => return Err(bad!("this row cannot be removed").hint("to remove the router, focus the map")),
        };
        self.edit(&what, |document| {
            match target {
                Target::Router(router) => document.remove_router(router),
                Target::Link(link) => document.remove_link(link),
                Target::Feed(feed) => document.remove_feed(feed),
                Target::Lsp(at) => drop(document.network.lsps.remove(at)),
                Target::Session(at) => drop(document.network.sessions.remove(at)),
                Target::Demand(at) => {
                    document.demands = demands.unwrap_or_default();
                    document.demands.remove(at);
                }
                _ => {}
            }
            Ok(())
        })?;
        let lost = network.lsps.len() - self.tab().network().lsps.len();
        if lost > 0 && !matches!(target, Target::Lsp(_)) {
            self.say(format!(
                "Done: {what}, and with it {}. {} undoes it.",
                crate::text::count(lost, "LSP"),
                self.key(Action::Undo)
            ));
        }
        Ok(())
    }
}
