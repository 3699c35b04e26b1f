//! Changing a network by hand. The editor has no state: it offers dialogs, whose answers are edits.

pub mod assumed;
pub mod create;
pub mod events;
mod feeds;
mod links;
mod neighbours;
mod policies;
pub mod records;
mod route_fields;
mod routers;
mod sessions;
mod traffic;

use std::sync::Arc;

pub use self::routers::{move_to, pin_to};
use super::documents::Target;
use super::input::action::{Action, Hint};
use super::part::fields::named;
use super::part::{Command, Commands, Context, Dialog, Edit, Pane, Reply};
use super::widget::form::Form;
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::{self, values};
use crate::model::{Document, IgpKind, Network, Role, RouterId};
use crate::text::{count, join};

/// The name of the view that lists the rules.
pub const POLICIES: &str = "Policies";

const fn text(name: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, Kind::Text, "", help)
}

const fn router(name: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, Kind::Router, "", help)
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

/// A dialog that edits the document. Ids that `change` holds are good only for the document as it is now.
fn ask_to_edit(
    title: &str,
    form: Form,
    context: &Context<'_>,
    change: impl Fn(&mut Document, &Values) -> Result<()> + Send + Sync + 'static,
) -> Commands {
    ask_to_edit_then(title, form, context, change, |_, _| Vec::new())
}

/// The same. `then` is given the document as it was, and the context after the edit.
fn ask_to_edit_then(
    title: &str,
    form: Form,
    context: &Context<'_>,
    change: impl Fn(&mut Document, &Values) -> Result<()> + Send + Sync + 'static,
    then: fn(&Arc<Document>, &Context<'_>) -> Commands,
) -> Commands {
    let (name, before, change) = (title[..1].to_lowercase() + &title[1..], context.document(), Arc::new(change));
    let dialog = Dialog::form(title, form, move |context, values| {
        context.require_unchanged(&before)?;
        let (change, values, before) = (change.clone(), values.clone(), before.clone());
        let edit = Edit::new(&name, move |document| change(document, &values));
        Ok(vec![edit.into(), Command::Then(Reply::plain(move |context| Ok(then(&before, context))))])
    });
    vec![dialog.into()]
}

/// A form whose first field holds the selected router, with the cursor after it.
fn form_from_router(parameters: &[Parameter], context: &Context<'_>) -> Result<Form> {
    let mut form = Form::new(parameters).with(parameters[0].name, context.network().name_of(context.router()?));
    form.cursor.at = 1;
    Ok(form)
}

/// What `edit` and `remove` work on: the table's row if the table has the focus, and else the router.
fn subject(context: &Context<'_>) -> Result<Target> {
    match context.sight.focus {
        Pane::Sheet => context.sight.row.ok_or_else(|| bad!("there is nothing here to change")),
        _ => context.router().map(Target::Router),
    }
}

pub fn act(action: Action, context: &Context<'_>) -> Result<Commands> {
    match action {
        Action::AddRouter => Ok(vec![routers::add(context).into()]),
        Action::AddLink => links::add(context),
        Action::ToggleLink => Ok(links::toggle(context)),
        Action::AddLan => links::add_lan(context),
        Action::AddSession => sessions::add(None, context),
        Action::AddFeed => feeds::add(context),
        Action::AddRule => policies::add_rule(context),
        Action::MoveEarlier | Action::MoveLater => shift(subject(context)?, action == Action::MoveLater, context),
        Action::AddDemand => traffic::add_demand(context),
        Action::AddMatrix => Ok(traffic::add_matrix()),
        Action::Assumptions => Ok(traffic::change_assumptions(context)),
        Action::Edit => change(subject(context)?, context),
        Action::Remove => remove(subject(context)?, context),
        Action::ToggleBorder => Ok(vec![routers::toggle_border(context)?.into()]),
        Action::SetBorders => Ok(set_borders(context)),
        Action::NumberRouters => Ok(vec![number_routers().into()]),
        Action::Rename => Ok(rename(context)),
        _ => {
            records::LISTS.iter().find(|row| row.1 == action).map_or(Ok(Vec::new()), |row| records::add(row.0, context))
        }
    }
}

/// The action that adds a row to the view of this name.
pub fn adding_to(view: &str) -> Option<Action> {
    let others = [
        (Action::AddRouter, "Routers"),
        (Action::AddLink, "Links"),
        (Action::AddSession, "Sessions"),
        (Action::AddFeed, "Feeds"),
        (Action::AddRule, POLICIES),
        (Action::AddDemand, "Demands"),
        (Action::AddMatrix, "Series"),
        (Action::AddEvent, "Events"),
    ];
    others.into_iter().chain(records::LISTS.map(|row| (row.1, row.2))).find(|row| row.1 == view).map(|row| row.0)
}

/// What else can be done with a row, beside changing it.
pub fn hints(row: Target) -> &'static [Hint] {
    match row {
        Target::Rule { .. } => {
            &[(Action::Edit, "edit"), (Action::Add, "add"), (Action::MoveEarlier, "move"), (Action::Remove, "remove")]
        }
        Target::Record(_) | Target::Feed(_) | Target::Session(_) => &[(Action::Add, "add"), (Action::Remove, "remove")],
        Target::Event { .. } | Target::Update { .. } => &[(Action::MoveEarlier, "move"), (Action::Remove, "remove")],
        _ => &[],
    }
}

fn shift(target: Target, is_later: bool, context: &Context<'_>) -> Result<Commands> {
    match target {
        Target::Rule { policy, at } => Ok(policies::shift_rule(policy, at, is_later, context)),
        Target::Event { .. } | Target::Update { .. } => events::shift(target, is_later, context),
        _ => Err(bad!("only a rule or an event has a place that can change")),
    }
}

fn change(target: Target, context: &Context<'_>) -> Result<Commands> {
    match target {
        Target::Router(router) => Ok(routers::change(router, context)),
        Target::Link(link) => Ok(links::change(link, context)),
        Target::Session(at) => Ok(sessions::change(at, context)),
        Target::AssumedSession(ends) => sessions::add(Some(ends), context),
        Target::Feed(feed) => feeds::change(feed, context),
        Target::Event { stage, at } => events::change_event(stage, at, context),
        Target::Update { stage, at } => events::change_update(stage, at, context),
        Target::Rule { policy, at } => Ok(policies::change_rule(policy, at, context)),
        Target::Record(place) => records::change(place, context),
        Target::Demand(at) => Ok(traffic::change_demand(at, context)),
        Target::Lsp(at) => Ok(traffic::change_lsp(at, context)),
        Target::Own(_) => Err(bad!("this row cannot be changed").hint("to change the router, focus the map")),
    }
}

fn set_borders(context: &Context<'_>) -> Commands {
    let marked = context.network().routers.iter().filter(|router| router.role == Role::Border);
    let field = Parameter::new("border", Kind::Routers, "", "Where routes enter the AS: names, or all.");
    let form = Form::new(&[field]).with("border", join(marked.map(|router| &router.name), ","));
    ask_to_edit("Set the border routers", form, context, |document, values| {
        document.network.set_borders(&[]);
        format::choose_borders(&mut document.network, values.text("border"))
    })
}

fn number_routers() -> Edit {
    Edit::new("number the routers", |Document { network, .. }| {
        for router in &mut network.routers {
            router.address = std::net::Ipv4Addr::UNSPECIFIED;
        }
        network.number_routers();
        Ok(())
    })
}

fn rename(context: &Context<'_>) -> Commands {
    let fields = [
        text("name", "The network's name."),
        text("as", "Its AS number."),
        Parameter::choice("igp", IgpKind::WORDS, "For the routers that have no process of their own."),
    ];
    let form = Form::new(&fields)
        .with("name", &context.network().name)
        .with("as", context.network().asn)
        .with("igp", context.network().igp);
    ask_to_edit("Rename the network", form, context, |Document { network, .. }, values| {
        values.text("name").clone_into(&mut network.name);
        (network.asn, network.igp) = (values::asn(values.text("as"))?, values.get("igp")?);
        network.link_ids().try_for_each(|link| network.check_zone(link))
    })
}

fn remove(target: Target, context: &Context<'_>) -> Result<Commands> {
    let network = context.network();
    let title = match target {
        Target::Router(router) => format!("remove {}", network.name_of(router)),
        Target::Link(link) => format!("remove {}", network.link_name(link)),
        Target::Lsp(at) => format!("tear down {}", network.lsps[at].name),
        Target::Session(_) => "remove a session".to_owned(),
        Target::AssumedSession(_) => "remove an assumed session, and make the others of its kind real".to_owned(),
        Target::Feed(_) => "remove a feed".to_owned(),
        Target::Event { .. } | Target::Update { .. } => "remove an event".to_owned(),
        Target::Rule { policy, at } => policies::title_of_removal(policy, at, context),
        Target::Record(place) => format!("remove {}", place.list.noun()),
        Target::Demand(_) => "remove a demand".to_owned(),
        Target::Own(_) => return Err(bad!("this row cannot be removed").hint("to remove the router, focus the map")),
    };
    let edit = Edit::new(&title, move |document| {
        match target {
            Target::Router(router) => document.remove_router(router),
            Target::Link(link) => document.remove_link(link),
            Target::Feed(feed) => {
                assumed::keep_routes(document)?;
                document.remove_feed(feed);
            }
            Target::Event { .. } | Target::Update { .. } => events::remove(document, target)?,
            Target::Rule { policy, at } => policies::remove_rule(document, policy, at)?,
            Target::Record(place) => place.remove(&mut document.network),
            Target::Lsp(at) => drop(document.network.lsps.remove(at)),
            Target::Session(at) => drop(document.network.sessions.remove(at)),
            Target::AssumedSession(ends) => sessions::remove_assumed(&mut document.network, ends)?,
            Target::Demand(at) => document.replace_demand(at, None),
            Target::Own(_) => {}
        }
        Ok(())
    });
    let lsps_before = network.lsps.len();
    let tell_of_lsps = Reply::plain(move |context| {
        let lost = lsps_before - context.network().lsps.len();
        if lost == 0 || matches!(target, Target::Lsp(_)) {
            return Ok(Vec::new());
        }
        let (lost, undo) = (count(lost, "LSP"), context.key(Action::Undo));
        Ok(vec![Command::Say(format!("Done: {title}, and with it {lost}. {undo} undoes it."))])
    });
    Ok(vec![edit.into(), Command::Then(tell_of_lsps)])
}
