//! Adding and changing BGP sessions.

use super::{ask_to_edit, ends, form_from_router, router};
use crate::control::Parameter;
use crate::error::{Result, bad};
use crate::model::{Document, Session, SessionKind};
use crate::tui::part::{Command, Commands, Context, Layer};

const FIELDS: [Parameter; 3] = [
    router("a", "One end: the client, or the customer."),
    router("b", "The other end: the reflector, or the provider. Type a name, or use the arrows."),
    Parameter::choice(
        "kind",
        SessionKind::WORDS,
        "Inside an AS: client, peer or mutual. Between ASes: the other three.",
    ),
];

pub fn edit(at: Option<usize>, context: &Context<'_>) -> Result<Commands> {
    let (network, mut form) = (context.network(), form_from_router(&FIELDS, context)?);
    if let Some(old) = at.map(|at| &network.sessions[at]) {
        form = form.with("a", network.name_of(old.a)).with("b", network.name_of(old.b)).with("kind", old.kind);
        form.cursor.at = 2;
    }
    let title = if at.is_some() { "Change a session" } else { "Add a session" };
    let ask = ask_to_edit(title, form, context, move |Document { network, .. }, values| {
        let [a, b] = ends(network, values, ["a", "b"])?;
        let mut session = Session::new(a, b, values.get("kind")?);
        if let Some(old) = at.map(|at| network.sessions.remove(at)).filter(|old| old.joins(a, b)) {
            session.ends = old.ends;
            session.ends.rotate_left(usize::from(old.a != a));
        }
        if network.sessions.iter().any(|other| other.joins(a, b)) {
            return Err(bad!("these two have a session already"));
        }
        network.check_session(&session)?;
        network.sessions.insert(at.unwrap_or(network.sessions.len()), session);
        Ok(())
    });
    Ok([Command::Layer(Layer::Ibgp)].into_iter().chain(ask).collect())
}
