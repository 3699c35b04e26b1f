//! Writing, applying and reordering the rules of policies.

use std::sync::Arc;

use super::neighbours::{self, Words};
use super::{POLICIES, ask_to_edit, ask_to_edit_then, router, text};
use crate::catalog;
use crate::control::{Parameter, Values};
use crate::error::{Result, bad};
use crate::format::{output, policy};
use crate::model::{Document, Policy, RouterId, Rule, Source};
use crate::tui::documents::Target;
use crate::tui::part::fields::named;
use crate::tui::part::{Command, Commands, Context, Edit};
use crate::tui::widget::form::{Assistant, Completions, Form};

const RULE: Parameter = text("rule", "As local-pref 200, or: if prefix in 10.0.0.0/8 then deny. Tab completes.");
const NEW_RULE: [Parameter; 5] = [
    RULE,
    router("router", "The router that applies it."),
    text("neighbour", "On its session with this router, or with this feed, as AS64501. Empty applies it nowhere new."),
    Parameter::choice("routes", &["received", "sent"], "Whether it is for import or for export."),
    text(
        "policy",
        "The policy that it goes at the end of. If empty, the one that is applied there, or else a new one.",
    ),
];

/// The language of rules, with the policies that they may call.
#[derive(Debug)]
struct Language(Vec<Arc<Policy>>);

impl Language {
    fn read(&self, text: &str) -> Result<Rule> {
        let rule = policy::rule(text, &self.0)?;
        if rule.actions.is_empty() {
            Err(bad!("a rule needs an action, such as deny or local-pref 200"))
        } else {
            Ok(rule)
        }
    }
}

impl Assistant for Language {
    fn check(&self, text: &str) -> Result<()> {
        self.read(text).map(drop)
    }

    fn completions(&self, text: &str) -> Completions {
        let (start, phrases) = policy::phrases_at_end(text, &self.0);
        Completions::among(text, start, phrases)
    }
}

fn typed_rule(document: &Document, values: &Values) -> Result<Rule> {
    Language(document.policies()).read(values.text("rule")).map_err(|error| error.about("rule"))
}

/// `call` takes a name as one word.
fn checked_name(name: &str) -> Result<&str> {
    if name.is_empty() || name.contains(|c: char| c.is_whitespace() || c == ',') {
        return Err(bad!("policy: a name is one word, without commas"));
    }
    Ok(name)
}

/// `R1-from-AS2`, numbered if that is taken.
fn new_name(document: &Document, router: RouterId, values: &Values) -> String {
    let direction = if values.text("routes") == "sent" { "to" } else { "from" };
    let stem = output::slug(&format!("{}-{direction}-{}", document.network.name_of(router), values.text("neighbour")));
    let policies = document.policies();
    let mut names = [stem.clone()].into_iter().chain((2..=policies.len() + 1).map(|number| format!("{stem}-{number}")));
    names.find(|name| policies.iter().all(|policy| policy.name != *name)).unwrap_or_default()
}

fn append_rule(document: &mut Document, name: &str, rule: Rule) -> Result<Arc<Policy>> {
    let mut rules = match document.policies().iter().find(|policy| policy.name == name) {
        Some(policy) => policy.rules.clone(),
        None => checked_name(name).map(|_| Vec::new())?,
    };
    rules.push(rule);
    document.set_policy(name, Policy::new(name, rules)?)
}

/// The place for the policy that the form means.
fn slot<'a>(document: &'a mut Document, router: RouterId, values: &Values) -> Result<&'a mut Option<Arc<Policy>>> {
    let end =
        neighbours::settings(document, router, values.text("neighbour")).map_err(|error| error.about("neighbour"))?;
    Ok(if values.text("routes") == "sent" { &mut end.export } else { &mut end.import })
}

fn add_typed(document: &mut Document, values: &Values) -> Result<()> {
    let (rule, asked) = (typed_rule(document, values)?, values.text("policy"));
    if values.text("neighbour").is_empty() {
        if asked.is_empty() {
            return Err(bad!("name a neighbour to apply it to, or a policy to add it to"));
        }
        return append_rule(document, asked, rule).map(drop);
    }
    let router = named(&document.network, values, "router")?;
    let name = match (slot(document, router, values)?.clone(), asked) {
        (None, "") => new_name(document, router, values),
        (None, _) => asked.to_owned(),
        (Some(applied), _) if asked.is_empty() || asked == applied.name => applied.name.clone(),
        (Some(applied), _) => {
            return Err(
                bad!("policy: `{}` is applied there already", applied.name).hint("leave this empty to add to it")
            );
        }
    };
    let policy = append_rule(document, &name, rule)?;
    *slot(document, router, values)? = Some(policy);
    Ok(())
}

/// Goes to the last rule of the policy that has grown.
fn show_new_rule(before: &Arc<Document>, context: &Context<'_>) -> Commands {
    let (old, new) = (before.policies(), context.document().policies());
    let has_grown =
        |policy: &Arc<Policy>| old.iter().all(|old| old.name != policy.name || old.rules.len() < policy.rules.len());
    let row = new.iter().position(has_grown).map(|policy| Target::Rule { policy, at: new[policy].rules.len() - 1 });
    [Command::Show(POLICIES)].into_iter().chain(row.map(Command::Point)).collect()
}

/// The form starts from the session, the feed or the policy at the table's cursor.
pub fn add_rule(context: &Context<'_>) -> Result<Commands> {
    let (document, network) = (context.document(), context.network());
    let (scenario, policies, selected) =
        (catalog::scenario_in_effect(&document)?, document.policies(), context.router()?);
    let from_selected =
        |[a, b]: [RouterId; 2]| if b == selected { (b, Source::Router(a)) } else { (a, Source::Router(b)) };
    let session = match context.tab().target {
        Some(Target::Session(at)) => Some(from_selected(network.sessions[at].routers())),
        Some(Target::AssumedSession(ends)) => Some(from_selected(ends)),
        Some(Target::Feed(feed)) => Some((scenario.feeds[feed].router, Source::Feed(feed))),
        _ => None,
    };
    let mut form = Form::new(&NEW_RULE)
        .with("router", network.name_of(session.map_or(selected, |(router, _)| router)))
        .assisted(&["neighbour"], Words::neighbours(network, &scenario))
        .assisted(&["policy"], Words(policies.iter().map(|policy| policy.name.clone()).collect()));
    if let Some((_, neighbour)) = session {
        form.set("neighbour", &neighbours::name(network, &scenario, neighbour));
    }
    if let Some(Target::Rule { policy, .. }) = context.tab().target {
        form.set("policy", &policies[policy].name);
    }
    Ok(ask_to_edit_then("Add a rule", form.assisted(&["rule"], Language(policies)), context, add_typed, show_new_rule))
}

pub fn change_rule(policy: usize, at: usize, context: &Context<'_>) -> Commands {
    let policies = context.document().policies();
    let old = policies[policy].clone();
    let fields = [
        RULE,
        Parameter::integer(
            "place",
            1,
            old.rules.len().max(1) as u64,
            "1",
            "Rules are tried in order, until one accepts or denies.",
        ),
        text("policy", "The policy's name."),
    ];
    let mut form =
        Form::new(&fields).with("place", at + 1).with("policy", &old.name).assisted(&["rule"], Language(policies));
    form.continue_from("rule", &old.rules.get(at).map(ToString::to_string).unwrap_or_default());
    ask_to_edit("Change a rule", form, context, move |document, values| {
        let (mut rules, name) = (old.rules.clone(), values.text("policy"));
        rules.drain(at..rules.len().min(at + 1));
        rules.insert(values.get::<usize>("place")? - 1, typed_rule(document, values)?);
        let name = if name == old.name { name } else { checked_name(name)? };
        document.set_policy(&old.name, Policy::new(name, rules)?).map(drop)
    })
}

pub fn shift_rule(policy: usize, at: usize, is_later: bool, context: &Context<'_>) -> Commands {
    let old = context.document().policies().swap_remove(policy);
    let Some(to) = (if is_later { Some(at + 1) } else { at.checked_sub(1) }).filter(|&to| to < old.rules.len()) else {
        return vec![Command::say(if is_later {
            "It is the last rule already."
        } else {
            "It is the first rule already."
        })];
    };
    let edit = Edit::new("move a rule", move |document| {
        let mut rules = old.rules.clone();
        rules.swap(at, to);
        document.set_policy(&old.name, Policy::new(&old.name, rules)?).map(drop)
    });
    vec![edit.into(), Command::Point(Target::Rule { policy, at: to })]
}

pub fn title_of_removal(policy: usize, at: usize, context: &Context<'_>) -> String {
    match &*context.document().policies()[policy] {
        Policy { name, rules, .. } if rules.len() > 1 => format!("remove rule {} of {name}", at + 1),
        Policy { name, .. } => format!("remove the policy {name}"),
    }
}

/// A policy goes with its last rule.
pub fn remove_rule(document: &mut Document, policy: usize, at: usize) -> Result<()> {
    let old = document.policies().swap_remove(policy);
    if old.rules.len() <= 1 {
        return document.remove_policy(&old.name);
    }
    let mut rules = old.rules.clone();
    rules.remove(at);
    document.set_policy(&old.name, Policy::new(&old.name, rules)?).map(drop)
}
