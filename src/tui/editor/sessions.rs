//! Adding and changing BGP sessions. The first real one would end the assumed ones, so they become real with it.

use super::neighbours::{self, EndFields, end_fields};
use super::{ask_to_edit, ends, form_from_router, router, text};
use crate::control::{Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values::address;
use crate::model::{Document, Network, RouterId, Session, SessionEnd, SessionKind};
use crate::tui::part::{Command, Commands, Context, Layer};
use crate::tui::widget::form::Form;

const USUAL: &str = "usual";
const FIELDS: [Parameter; 3] = [
    router("a", "One end: the client, or the customer."),
    router("b", "The other end: the reflector, or the provider. Type a name, or use the arrows."),
    Parameter::choice(
        "kind",
        &[USUAL, "client", "peer", "mutual", "ebgp", "customer", "peering"],
        "Inside an AS: client, peer or mutual. Between ASes: the other three. The usual are client and ebgp.",
    ),
];
const ASSUMED: Parameter = Parameter::choice(
    "assumed",
    &["keep", "drop"],
    "The assumed full mesh of its AS, or the assumed eBGP sessions: keep makes them real, drop starts from nothing.",
);

const ENDS: [EndFields; 2] = [
    end_fields(["a-import", "a-export", "a-next-hop-self", "a-more"]),
    end_fields(["b-import", "b-export", "b-next-hop-self", "b-more"]),
];
const CONFIGURED: Parameter = Parameter::choice(
    "configured",
    &["both", "a", "b", "neither"],
    "The ends that have it. It comes up only if both do.",
);

const ADDRESSES: [Parameter; 2] = [
    text("a-address", "The interface address that a speaks from. If empty, its own address."),
    text("b-address", "The same for b. Two routers may have several sessions if the addresses differ."),
];

fn fields(has_assumed: bool) -> Vec<Parameter> {
    [&FIELDS[..], has_assumed.then_some(ASSUMED).as_slice(), &ENDS[0], &ENDS[1], &[CONFIGURED], &ADDRESSES].concat()
}

fn with_ends(form: Form, ends: &[SessionEnd; 2], document: &Document) -> Form {
    let configured = match [ends[0].missing, ends[1].missing] {
        [false, false] => "both",
        [false, true] => "a",
        [true, false] => "b",
        [true, true] => "neither",
    };
    let form = neighbours::filled(form, ENDS[0], &ends[0], document);
    neighbours::filled(form, ENDS[1], &ends[1], document).with("configured", configured)
}

fn typed(document: &Document, values: &Values) -> Result<Session> {
    let (network, policies) = (&document.network, document.policies());
    let [a, b] = ends(network, values, ["a", "b"])?;
    let kind = match values.text("kind") {
        USUAL if network.asn_of(a) == network.asn_of(b) => SessionKind::Client,
        USUAL => SessionKind::Ebgp,
        _ => values.get("kind")?,
    };
    let mut session = Session::new(a, b, kind);
    for ((end, fields), name) in session.ends.iter_mut().zip(ENDS).zip(["a", "b"]) {
        let missing = !["both", name].contains(&values.text("configured"));
        *end = SessionEnd { missing, ..neighbours::typed(values, fields, &policies)? };
    }
    for (side, field) in ADDRESSES.iter().enumerate() {
        let own = &network.routers[session.routers()[side]];
        session.addresses[side] = values.optional(field.name, address)?.and_then(|address| own.speaking_from(address));
    }
    network.check_session(&session).map(|()| session)
}

/// Makes real the assumed sessions that one between `a` and `b` would end, but for that one itself.
fn keep_assumed(network: &mut Network, [a, b]: [RouterId; 2]) -> Result<()> {
    let assumed = network.assumed_until_joined(a, b)?;
    network.sessions.extend(assumed.into_iter().filter(|session| !session.joins(a, b)));
    Ok(())
}

fn require_new(network: &Network, session: &Session) -> Result<()> {
    if network.sessions.iter().any(|other| other.identity() == session.identity()) {
        Err(bad!("these two have a session already"))
    } else {
        Ok(())
    }
}

fn between(form: Form, [a, b]: [RouterId; 2], kind: SessionKind, network: &Network) -> Form {
    form.with("a", network.name_of(a)).with("b", network.name_of(b)).with("kind", kind).starting_at("kind")
}

/// With `assumed`, it is the assumed session between those two that is changed.
pub fn add(assumed: Option<[RouterId; 2]>, context: &Context<'_>) -> Result<Commands> {
    let network = context.network();
    let has_assumed =
        !network.assumed_ebgp().is_empty() || network.assumed_meshes().iter().any(|routers| routers.len() > 1);
    let mut form =
        with_ends(form_from_router(&fields(has_assumed), context)?, &Default::default(), &context.document());
    if let Some([a, b]) = assumed {
        let kind = if network.asn_of(a) == network.asn_of(b) { SessionKind::Peer } else { SessionKind::Ebgp };
        form = between(form, [a, b], kind, network);
    }
    let title = if assumed.is_some() { "Change an assumed session" } else { "Add a session" };
    let ask = ask_to_edit(title, form, context, move |document, values| {
        let (session, network) = (typed(document, values)?, &mut document.network);
        require_new(network, &session)?;
        if has_assumed && values.text("assumed") == "keep" {
            keep_assumed(network, session.routers()).map_err(|error| error.about("assumed"))?;
        }
        network.sessions.push(session);
        Ok(())
    });
    Ok([Command::Layer(Layer::Ibgp)].into_iter().chain(ask).collect())
}

pub fn change(at: usize, context: &Context<'_>) -> Commands {
    let (network, old) = (context.network(), &context.network().sessions[at]);
    let form = with_ends(Form::new(&fields(false)), &old.ends, &context.document());
    let mut form = between(form, old.routers(), old.kind, network);
    for (field, address) in ADDRESSES.iter().zip(old.addresses) {
        form = form.with(field.name, address.map(|address| address.to_string()).unwrap_or_default());
    }
    let ask = ask_to_edit("Change a session", form, context, move |document, values| {
        let (mut session, network) = (typed(document, values)?, &mut document.network);
        // Its new ends may be in an AS that has only an assumed mesh.
        keep_assumed(network, session.routers())?;
        let old = network.sessions.remove(at);
        // Where only the two names were swapped, each router keeps its settings.
        if [old.b, old.a] == session.routers() && old.ends == session.ends {
            session.ends.reverse();
        }
        require_new(network, &session)?;
        network.sessions.insert(at, session);
        Ok(())
    });
    [Command::Layer(Layer::Ibgp)].into_iter().chain(ask).collect()
}

pub fn remove_assumed(network: &mut Network, ends: [RouterId; 2]) -> Result<()> {
    let before = network.sessions.len();
    keep_assumed(network, ends)?;
    if network.sessions.len() == before {
        return Err(bad!("this is the only session of its kind, and without any it would be assumed again"));
    }
    Ok(())
}
