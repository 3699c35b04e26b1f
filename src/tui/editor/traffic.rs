//! Adding and changing demands, LSPs and matrices, and what is assumed about traffic.

use super::{ask_to_edit, ends, form_from_router, router, shown, text};
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::{self, values, values::rate_text};
use crate::model::{Demand, Document, Names, Priority};
use crate::te::{self, Ledger};
use crate::text::{count, join, printable};
use crate::tui::documents::paths::typed_path;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Job, Reply};
use crate::tui::widget::form::Form;

const SETUP: Parameter =
    Parameter::integer("setup", 0, 7, "7", "It preempts LSPs whose hold priority is a higher number.");
const HOLD: Parameter =
    text("hold", "Only a setup priority of a lower number preempts it. Empty is the same as setup.");
const DEMAND: [Parameter; 12] = [
    router("from", "Where the traffic enters."),
    router("to", "Where it leaves. Type a name, or use the arrows."),
    Parameter::new(
        "rate",
        Kind::Rate,
        "100M",
        "What it asks for. In a series this is its peak, and the other rates follow it.",
    ),
    text("name", "Any name, or none."),
    text("affinity", "It uses only links that have one of these bits, as 0x5."),
    Parameter::real("weight", 0.001, 1e6, "1", "Its weight in a fair allocation."),
    Parameter::new("least", Kind::Rate, "", "Its lower bound in a bounded fair allocation."),
    Parameter::new("most", Kind::Rate, "", "Its upper bound; the rate if empty."),
    SETUP,
    HOLD,
    Parameter::new("waypoints", Kind::Routers, "", "Segment routing sends it through these, in order."),
    Parameter::new("path", Kind::Routers, "", "The one path that its LSP may take, both ends included."),
];

fn priority(values: &Values) -> Result<Priority> {
    Priority::new(Some(values.get("setup")?), values.optional("hold", values::integer)?)
}

fn with_priority(form: Form, Priority { setup, hold }: Priority) -> Form {
    form.with("setup", setup).with("hold", shown((hold != setup).then_some(hold)))
}

/// `old` is the demand that it replaces.
fn demand(document: &Document, values: &Values, old: Option<&Demand>) -> Result<Demand> {
    let ([from, to], names) = (ends(&document.network, values, ["from", "to"])?, Names::of(&document.network));
    let mut demand = Demand {
        name: values.optional("name", |name| Ok(printable(name).into_owned()))?,
        weight: values.get("weight")?,
        least: values.optional("least", values::rate)?.unwrap_or(0.0),
        most: values.optional("most", values::rate)?,
        affinity: values.optional("affinity", values::mask)?.unwrap_or(0),
        priority: priority(values)?,
        waypoints: values.optional("waypoints", |list| names.list(list))?.unwrap_or_default(),
        path: values.optional("path", |list| names.list(list))?.unwrap_or_default(),
        ..Demand::new(from, to, values::rate(values.text("rate")).map_err(|error| error.about("rate"))?)
    };
    if let Some((old, series)) = old.and_then(|old| Some((old.rate, old.series.as_ref()?))) {
        let scaled = |rate: &f64| if old > 0.0 { rate * (demand.rate / old) } else { demand.rate };
        demand.set_series(&series.matrices, series.rates.iter().map(scaled).collect());
    }
    demand.check(&document.network).map(|()| demand)
}

pub fn add_demand(context: &Context<'_>) -> Result<Commands> {
    let (tab, help) = (context.tab(), "The demands that were assumed so far: keep them beside this one, or drop them.");
    let is_lacking = tab.document().demands.is_empty() && tab.assumed.adds_to(tab.document());
    let has_assumed =
        is_lacking || !tab.document().demands.is_empty() && tab.document().demands.iter().all(|own| own.is_assumed);
    let choice = has_assumed.then_some(Parameter::choice("assumed", &["keep", "drop"], help));
    let fields: Vec<Parameter> = DEMAND[..3].iter().copied().chain(choice).chain(DEMAND[3..].iter().copied()).collect();
    Ok(ask_to_edit("Add a demand", form_from_router(&fields, context)?, context, |document, values| {
        let new = demand(document, values, None)?;
        if values.text("assumed") == "drop" {
            drop_assumed(document);
        }
        document.demands.push(new);
        Ok(())
    }))
}

/// With the LSPs that they ride.
fn drop_assumed(Document { network, demands, .. }: &mut Document) {
    let mut riders = network.riding(demands).into_iter();
    network.lsps.retain(|_| riders.next().flatten().is_none_or(|at| !demands[at].is_assumed));
    demands.retain(|demand| !demand.is_assumed);
}

/// One that was assumed is the user's own afterwards.
pub fn change_demand(at: usize, context: &Context<'_>) -> Commands {
    let document = context.tab().traffic()();
    let (network, old) = (&document.network, document.demands[at].clone());
    let form = Form::new(&DEMAND)
        .with("from", network.name_of(old.from))
        .with("to", network.name_of(old.to))
        .with("rate", rate_text(old.rate))
        .with("name", shown(old.name.as_ref()))
        .with("affinity", shown((old.affinity != 0).then(|| format!("{:#x}", old.affinity))))
        .with("weight", old.weight)
        .with("least", shown((old.least > 0.0).then(|| rate_text(old.least))))
        .with("most", shown(old.most.map(rate_text)))
        .with("waypoints", join(network.names(&old.waypoints), ","))
        .with("path", join(network.names(&old.path), ","));
    ask_to_edit(
        "Change a demand",
        with_priority(form, old.priority).starting_at("rate"),
        context,
        move |document, values| {
            document.replace_demand(at, Some(demand(document, values, Some(&old))?));
            Ok(())
        },
    )
}

pub fn change_lsp(at: usize, context: &Context<'_>) -> Commands {
    let (network, lsp) = (context.network(), &context.network().lsps[at]);
    let standby = join(network.names(&network.routers_on(&lsp.backup)), ",");
    let fields = [
        text("name", "Its name."),
        Parameter::new("bandwidth", Kind::Rate, "", "What it reserves."),
        SETUP,
        HOLD,
        Parameter::new("backup", Kind::Routers, "", "Its standby path, both ends included."),
    ];
    let form =
        Form::new(&fields).with("name", &lsp.name).with("bandwidth", rate_text(lsp.bandwidth)).with("backup", &standby);
    ask_to_edit("Change an LSP", with_priority(form, lsp.priority), context, move |Document { network, .. }, values| {
        let (name, old) = (printable(values.text("name")).into_owned(), network.lsps[at].clone());
        if name.is_empty() || name != old.name && network.lsps.iter().any(|other| other.name == name) {
            return Err(bad!("name: it needs one that no other LSP has"));
        }
        let (bandwidth, ledger) =
            (values::rate(values.text("bandwidth")).map_err(|error| error.about("bandwidth"))?, Ledger::new(network));
        if let Some(&full) =
            old.path.iter().find(|&&arc| bandwidth > old.bandwidth && !ledger.fits(arc, bandwidth - old.bandwidth))
        {
            return Err(bad!("bandwidth: {} has no room for that", network.arc_name(full)));
        }
        let typed = |list: &str| match &Names::of(network).list(list)?[..] {
            _ if list == standby => Ok(old.backup.clone()),
            routers @ [first, .., last] if [*first, *last] == network.ends_of(&old) => {
                ledger.explicit(routers, f64::NEG_INFINITY)
            }
            _ => Err(bad!("it must have the ends of the LSP")),
        };
        let backup = values.optional("backup", typed)?.unwrap_or_default();
        network.lsps[at] = crate::model::Lsp { name, bandwidth, backup, priority: priority(values)?, ..old };
        Ok(())
    })
}

pub fn change_assumptions(context: &Context<'_>) -> Commands {
    let fields = [
        Parameter::new("capacity", Kind::Rate, "", "What each link without a capacity is taken to have."),
        Parameter::choice(
            "demands",
            &["keep", "anew"],
            "anew makes the assumed ones again, for the network as it is now.",
        ),
        Parameter::SEED.when("demands", "anew"),
    ];
    let mut fixed = Document::clone(context.tab().document());
    context.tab().assumed.fill(&mut fixed);
    let form = Form::new(&fields).with("capacity", rate_text(Ledger::assumed_capacity(&fixed.network)));
    ask_to_edit("Change what is assumed about traffic", form, context, |document, values| {
        document.network.assumed_capacity =
            Some(values::rate(values.text("capacity")).map_err(|error| error.about("capacity"))?);
        if values.text("demands") == "anew" {
            if !document.demands.is_empty() && document.demands.iter().all(|demand| !demand.is_assumed) {
                return Err(bad!("demands: none of them is assumed"));
            }
            drop_assumed(document);
            document.demands.extend(te::default_demands(&document.network, values.get("seed")?));
        }
        Ok(())
    })
}

pub fn add_matrix() -> Commands {
    let field = Parameter::new(
        "file",
        Kind::Path,
        "",
        "A file of demands, or a folder of them. Each becomes a matrix of the series.",
    );
    let dialog = Dialog::form("Add matrices", Form::new(&[field]), |context, values| {
        let (path, before) = (typed_path(values.text("file")), context.document());
        if !path.exists() {
            return Err(bad!("there is no such file or folder"));
        }
        let read = move |_: &_| {
            let (mut after, mut notes) = (Document::clone(&before), Vec::new());
            let new = format::load_demands(&path, &before, &mut notes)?;
            drop_assumed(&mut after);
            let lists = [("first".to_owned(), after.demands), (format::input::Provenance::of(&path).stem, new)];
            after.demands = Demand::series_of(lists.into_iter().filter(|list| !list.1.is_empty()).collect());
            let size = format!("The series has {}", count(Demand::matrices(&after.demands).len(), "matrix"));
            Ok(Reply::plain(move |context| {
                let edit = Edit::result_of_job(format!("add {}", path.display()), context.tab(), &before, after)?;
                Ok(vec![edit.into(), Command::Say(join([size].into_iter().chain(notes), "; "))])
            }))
        };
        Ok(vec![Job::chore("reading", read).into()])
    });
    vec![dialog.into()]
}
