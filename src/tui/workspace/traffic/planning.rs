//! Putting the routing in view through failures: the ranking, one failure in full, the capacity plan and fast reroute.

use std::sync::Arc;

use super::results::{About, Ranked, Routed};
use super::{FAILURE, FAILURES, LINKS, PLAN, PROTECTION, REPAIRS, Traffic};
use crate::control::{Control, Kind, Parameter};
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Demand, Document};
use crate::report::{self, failures::Before};
use crate::te::{self, CapacityPlan, Deployed, Disjoint, Matrices, Protection, Scope, Target};
use crate::text::{join, rounded};
use crate::tui::input::action::{Action, TRAFFIC};
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Job, Layer, Made, Reply};
use crate::tui::widget::form::Form;

const KINDS: [&str; 4] = [
    "Each link, and on a LAN each router's interface.",
    "Each router.",
    "Each shared-risk group: the links that have one name in their srlg.",
    "Each two links at once. Their number is half the square of the links'.",
];

/// What a job needs in order to get the routing in view.
struct InView<F> {
    on: Arc<Document>,
    routed: Option<Arc<Routed>>,
    matrix: Option<usize>,
    traffic: F,
}

/// The network's own routing, and the one in view, which may be the same.
struct Routings {
    on: Arc<Document>,
    routed: Option<Arc<Routed>>,
    saved: Arc<Deployed>,
    shown: Arc<Deployed>,
}

impl<F: FnOnce() -> Arc<Document>> InView<F> {
    fn routings(self) -> Routings {
        let document = (self.traffic)();
        let saved = Arc::new(Deployed::as_saved(&document.network, &document.demands).turned_to(self.matrix));
        let shown = self.routed.as_ref().map_or(saved.clone(), |routed| routed.deployed.clone());
        Routings { on: self.on, routed: self.routed, saved, shown }
    }
}

impl Routings {
    fn about<T>(&self, value: T) -> Made<About<T>> {
        Made::new(self.on.clone(), About { routed: self.routed.clone(), deployed: self.shown.clone(), value })
    }
}

impl Traffic {
    fn in_view(&self, context: &Context<'_>) -> InView<impl FnOnce() -> Arc<Document> + Send + use<>> {
        let (results, on) = (self.results.of(context), context.document());
        InView {
            routed: results.routed(context).cloned(),
            matrix: results.matrix(&on),
            on,
            traffic: context.tab().traffic(),
        }
    }

    /// The command that repeats the routing in view, with further flags.
    fn command(&self, flags: &[&str], context: &Context<'_>) -> String {
        let (results, document) = (self.results.of(context), context.tab().document());
        let matrix = match results.matrix(document) {
            _ if self.matrices == Matrices::Each && !Demand::matrices(&document.demands).is_empty() => {
                Some("each".to_owned())
            }
            matrix => matrix.map(|at| (at + 1).to_string()),
        };
        let routed = results.routed(context);
        let words = routed
            .iter()
            .flat_map(|routed| ["-a", routed.algorithm])
            .chain(matrix.iter().flat_map(|own| ["--matrix", own]));
        let words: Vec<&str> = words.chain(flags.iter().copied()).collect();
        context.tab().command("te", &words, routed.map(|routed| &routed.values))
    }

    pub(super) fn rank_failures(&self, context: &Context<'_>) -> Job {
        let (in_view, scope, matrices) = (self.in_view(context), self.scope, self.matrices);
        let earlier = self.results.of(context).baseline.clone().filter(|made| made.fresh(context).is_none());
        Job::listed("failures", self.command(&["--failures", &scope.to_string()], context), move |control| {
            let routings = in_view.routings();
            let (Routings { saved, shown, .. }, rank) =
                (&routings, |deployed: &Deployed| deployed.rank(scope, matrices, control));
            let is_proposed =
                routings.routed.as_ref().is_some_and(|own| own.routing.has_something_to_keep() || own.routing.is_ideal);
            let ranking = rank(shown)?;
            let of_saved = if is_proposed { &rank(saved)? } else { &ranking };
            let named = |name: String| Arc::new(Before::new(name, &saved.network, of_saved));
            let before =
                if is_proposed { Some(named(format!("under {}", saved.name))) } else { earlier.map(|made| made.value) };
            let baseline = Made { on: routings.on.clone(), value: named("before the change".to_owned()) };
            let headline = report::failures::headline(shown, &ranking, before.as_deref());
            let (is_bad, text) = (
                report::failures::is_bad_news(&ranking),
                join([headline].into_iter().chain(shown.notes.clone()), "; "),
            );
            let ranked = routings.about(Ranked { ranking, before });
            Ok(Reply::to(move |traffic: &mut Self, context| {
                let results = traffic.results.of_mut(context);
                (results.ranked, results.baseline, results.damage) = (Some(ranked), Some(baseline), None);
                Ok(vec![Command::Show(FAILURES), Command::DrawAttention, Command::warn_if(is_bad, text)])
            }))
        })
    }

    pub(super) fn ask_what_fails(&self, context: &Context<'_>) -> Dialog {
        let flag = |at: usize| Parameter::flag(Scope::KINDS[at], self.scope.kinds[at], KINDS[at]);
        let each = Parameter::flag(
            "each-matrix",
            self.matrices == Matrices::Each,
            "Try every matrix of the series, and not only the one in view.",
        );
        let has_series = !Demand::matrices(&context.tab().document().demands).is_empty();
        let fields: Vec<Parameter> = (0..KINDS.len()).map(flag).chain(has_series.then_some(each)).collect();
        Dialog::form_for("What may fail", Form::new(&fields), |traffic: &mut Self, context, values| {
            let scope = Scope { kinds: Scope::KINDS.map(|kind| values.text(kind) == "yes") };
            if scope.outages(context.network())?.is_empty() {
                return Err(bad!("this network has none of these"));
            }
            traffic.scope = scope;
            traffic.matrices = if values.text("each-matrix") == "yes" { Matrices::Each } else { Matrices::InView };
            Ok(vec![traffic.rank_failures(context).into()])
        })
    }

    /// Shows one of the ranking's failures in full. `matrix` is the one in which it matters.
    pub(super) fn inspect(&self, impact: usize, matrix: Option<usize>, context: &Context<'_>) -> Commands {
        let Some(Made { on, value: ranked }) = self.results.of(context).ranked.clone() else { return Vec::new() };
        let work = move |control: &Control| {
            let About { routed, deployed, value } = &*ranked;
            let damage = deployed.damage(value.ranking.impacts[impact].outage.clone(), matrix, control)?;
            let headline = report::failures::damage_headline(&deployed.network, &damage);
            let made = Made::new(on, About { routed: routed.clone(), deployed: deployed.clone(), value: damage });
            Ok(Reply::to(move |traffic: &mut Self, context| {
                traffic.results.of_mut(context).damage = Some(made);
                Ok(vec![Command::Show(FAILURE), Command::Layer(Layer::Of(TRAFFIC)), Command::Say(headline)])
            }))
        };
        vec![Job::chore("failing it", work).into()]
    }

    pub(super) fn ask_for_plan(&self) -> Dialog {
        let fields = [
            Parameter::real(
                "utilisation",
                1.0,
                1000.0,
                "80",
                "No link may be used above this percentage, whatever fails.",
            ),
            Parameter::new(
                "step",
                Kind::Rate,
                "",
                "Upgrades come in units of this. Empty is each link's own capacity.",
            ),
        ];
        let form = Form::new(&fields).with("utilisation", rounded(self.thresholds.high * 100.0, 2));
        Dialog::form_for(
            &format!("Plan capacity for failures of: {}", self.scope),
            form,
            |traffic: &mut Self, context, values| {
                let (step, percent) = (values.optional("step", values::rate)?, values.get::<f64>("utilisation")?);
                let target =
                    Target { utilisation: percent / 100.0, step, scope: traffic.scope, matrices: traffic.matrices };
                let words = [format!("{percent}%"), target.scope.to_string(), values.text("step").to_owned()];
                let flags = ["--plan", &words[0], "--failures", &words[1], "--step", &words[2]];
                let (command, in_view) =
                    (traffic.command(&flags[..if step.is_some() { 6 } else { 4 }], context), traffic.in_view(context));
                Ok(vec![Job::listed("plan", command, move |control| plan(&in_view.routings(), target, control)).into()])
            },
        )
    }

    /// Makes the upgrades, and with them the routing that they are for.
    pub(super) fn keep_plan(&mut self, context: &Context<'_>) -> Result<Commands> {
        let results = self.results.of(context);
        let plan =
            results.fresh(results.plan.as_ref(), context).cloned().ok_or_else(|| bad!("this plan is out of date"))?;
        if plan.value.upgrades.is_empty() {
            return Err(bad!("this plan has no upgrade to keep"));
        }
        let title = plan.routed.as_ref().filter(|routed| routed.routing.has_something_to_keep());
        let title = title.map_or("make the upgrades".to_owned(), |routed| {
            format!("keep the result of {}, with its upgrades", routed.algorithm)
        });
        let before = Before::new("before the upgrades".to_owned(), &plan.deployed.network, &plan.value.before);
        let results = self.results.of_mut(context);
        (results.routed, results.plan, results.baseline) = (None, None, Some(Made::new(context.document(), before)));
        let edit = Edit::new(title, move |Document { network, demands, .. }| {
            plan.routed.iter().for_each(|routed| routed.routing.commit(network, demands));
            plan.value.commit(network);
            Ok(())
        });
        Ok(vec![edit.into(), Command::Show(LINKS), Command::Act(Action::WorstFailures)])
    }

    pub(super) fn check_protection(&self, context: &Context<'_>) -> Job {
        let in_view = self.in_view(context);
        Job::listed("fast reroute", self.command(&["--protection"], context), move |control| {
            let InView { on, routed, .. } = in_view;
            // It needs no demands, and so assumes none.
            let deployed = routed
                .as_ref()
                .map_or_else(|| Arc::new(Deployed::as_saved(&on.network, &[])), |own| own.deployed.clone());
            let value = Protection::new(&deployed.network, control)?;
            let summary = join([report::protection::headline(&value)].into_iter().chain(value.notes.clone()), "; ");
            let made = Made::new(on, About { routed, deployed, value });
            Ok(Reply::to(move |traffic: &mut Self, context| {
                let results = traffic.results.of_mut(context);
                (results.protection, results.repairs) = (Some(made), None);
                Ok(vec![Command::Show(PROTECTION), Command::DrawAttention, Command::Say(summary)])
            }))
        })
    }

    pub(super) fn show_repairs(&mut self, row: usize, context: &Context<'_>) -> Commands {
        let results = self.results.of_mut(context);
        let Some(About { deployed, value, .. }) = results.protection.as_ref().map(|made| &*made.value) else {
            return Vec::new();
        };
        let arc = value.coverage[row].arc;
        results.repairs = Some(Arc::new((arc, value.repairs(&deployed.network, arc))));
        vec![Command::Show(REPAIRS), Command::Layer(Layer::Of(TRAFFIC))]
    }
}

/// The plan, and the ranking that checks it.
fn plan(routings: &Routings, target: Target, control: &Control) -> Result<Reply> {
    let plan = CapacityPlan::new(&routings.shown, target, control)?;
    let (headline, holds, has_upgrades) =
        (report::failures::plan_headline(&plan), plan.holds(), !plan.upgrades.is_empty());
    let made = routings.about(plan);
    Ok(Reply::to(move |traffic: &mut Traffic, context| {
        traffic.results.of_mut(context).plan = Some(made);
        let offer = if has_upgrades { format!(". {} makes them.", context.key(Action::Commit)) } else { String::new() };
        Ok(vec![Command::Show(PLAN), Command::DrawAttention, Command::warn_if(!holds, headline + &offer)])
    }))
}

pub fn ask_for_backups(context: &Context<'_>) -> Result<Dialog> {
    if context.network().lsps.is_empty() {
        return Err(bad!("there is no kept LSP").hint("for new ones, set `backup` in the form of cspf"));
    }
    let items = [("links", "It shares no link or risk group with its LSP"), ("routers", "Nor any router on the way")];
    Ok(Dialog::choice("Give each LSP a standby path", items, |_, at| {
        let edit = Edit::new("give each LSP a backup", move |Document { network, demands, .. }| {
            te::add_backups(network, demands, Disjoint::ALL[at]);
            Ok(())
        });
        let tell = Reply::plain(|context| {
            Ok(Vec::from_iter(te::note_on_lsps_without_backup(context.network()).map(Command::Warn)))
        });
        Ok(vec![edit.into(), Command::Show(super::LSPS), Command::Then(tell)])
    }))
}
