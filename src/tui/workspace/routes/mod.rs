//! Routes: each router's routing table, and the settings that it follows from. It works by itself when it is in sight.

mod findings;
mod layer;
mod views;

use std::path::Path;

use super::{About, MapUse, Notice, Workspace};
use crate::audit::{self, Comparison};
use crate::catalog;
use crate::control::{Control, Kind, Parameter, Values};
use crate::error::Result;
use crate::format::values;
use crate::model::{Document, Prefix, Protocol, RouterId};
use crate::report;
use crate::routing::Routing;
use crate::text::count;
use crate::tui::documents::Target;
use crate::tui::documents::paths::typed_path;
use crate::tui::input::action::{Action, FINDINGS, Hint, ROUTES};
use crate::tui::part::{Command, Commands, Context, Job, Listing, Made, PerTab, Reply, View};
use crate::tui::widget::form::Form;
use crate::tui::widget::scene::Scene;
use crate::tui::widget::tuner::{Choice, Tuner};

const ABOUT: About = About {
    name: ROUTES,
    purpose: "Routes has each router's routing table, and its interfaces, areas and levels.",
    listing: Listing::Networks,
    map: MapUse::OwnLayer,
};
const TABLE: &str = "Table";
const WHY: &str = "Why";
const FIELDS: [Parameter; 3] = [
    Parameter::new("to", Kind::Text, "", "An address or a prefix to look up, and to send a packet to."),
    Parameter::new("stage", Kind::Text, "", "The tables are those at the end of this stage; of the last if empty."),
    Parameter::new("against", Kind::Path, "", "A folder with each router's own `show ip route`, to compare with."),
];
/// With more routers times BGP prefixes, only the selected router's table has them.
const MOST_BGP_ROUTES: usize = 1_000_000;

struct Tables {
    routing: Routing,
    /// A row stands for its prefix's place here.
    prefixes: Vec<Prefix>,
    /// The one router whose table has BGP's routes, unless all have them.
    only: Option<RouterId>,
    notes: Vec<String>,
    comparison: Option<Comparison>,
}

impl Tables {
    fn new(
        document: &Document,
        stage: Option<usize>,
        selected: Option<RouterId>,
        against: Option<&Path>,
        control: &Control,
    ) -> Result<Self> {
        let (network, scenario) = (&document.network, document.scenario.as_deref());
        let only = selected
            .filter(|_| scenario.is_some_and(|own| own.prefixes().len() * network.routers.len() > MOST_BGP_ROUTES));
        let routers: Vec<RouterId> = only.map_or_else(|| network.routers().collect(), |router| vec![router]);
        let values = catalog::protocol_values(Protocol::Bgp, scenario);
        let (routing, mut notes) = catalog::routing(document, &values, stage, &routers, control)?;
        notes.extend(routing.notes());
        let comparison = against.map(|folder| audit::compare(document, &routing, folder, only)).transpose()?;
        notes.extend(comparison.iter().flat_map(|comparison| &comparison.notes).cloned());
        Ok(Self { prefixes: routing.prefixes().collect(), routing, only, notes, comparison })
    }
}

#[derive(Default)]
struct Results {
    /// Or why there are none.
    tables: Option<Made<Result<Tables>>>,
    /// What Why explains.
    destination: Option<Prefix>,
}

pub struct Routes {
    tuner: Tuner,
    results: PerTab<Results>,
    /// The job that is under way.
    working: Option<Control>,
}

fn stage_of(values: &Values) -> Result<Option<usize>> {
    values.optional("stage", values::integer)
}

impl Routes {
    pub fn new() -> Self {
        let summary =
            "Each router's routes in use: connected, static, OSPF, IS-IS and BGP, by administrative distance.";
        let choice = Choice { name: "routes", summary, form: Form::new(&FIELDS) };
        Self { tuner: Tuner::new([choice], ""), results: PerTab::default(), working: None }
    }

    fn tables(&self, context: &Context<'_>) -> Option<&Tables> {
        self.results.of(context).tables.as_ref()?.fresh(context)?.as_ref().as_ref().ok()
    }

    /// What the user has not asked for is no listed job, and keeps its error for the table.
    fn compute(&mut self, is_asked: bool, context: &Context<'_>) -> Result<Job> {
        let values = self.tuner.settings(context.network())?.1;
        let (on, selected, stage) = (context.document(), context.tab().router, stage_of(&values)?);
        let destination = values.optional("to", values::prefix)?.filter(|_| is_asked);
        let against = Some(values.text("against")).filter(|folder| !folder.is_empty()).map(typed_path);
        let work = move |control: &Control| {
            let tables = Tables::new(&on, stage, selected, against.as_deref(), control);
            let compared = tables
                .as_ref()
                .ok()
                .and_then(|tables| tables.comparison.as_ref())
                .filter(|_| is_asked && destination.is_none());
            let agreement = compared.map(report::audit::agreement);
            let tables = if is_asked { Ok(tables?) } else { tables };
            Ok(Reply::to(move |this: &mut Self, context| {
                let mut commands = this.finished(Made::new(on, tables), destination, context);
                commands.extend(
                    agreement.into_iter().flat_map(|news| [Command::Show(findings::AGAINST), Command::Say(news)]),
                );
                Ok(commands)
            }))
        };
        let job =
            if is_asked { Job::listed("routes", command(&values, context), work) } else { Job::chore("routing", work) };
        self.working.replace(job.control.clone()).into_iter().for_each(|earlier| earlier.cancel());
        Ok(job)
    }

    fn finished(
        &mut self,
        tables: Made<Result<Tables>>,
        destination: Option<Prefix>,
        context: &Context<'_>,
    ) -> Commands {
        let trouble = tables
            .value
            .as_ref()
            .as_ref()
            .ok()
            .and_then(|tables| tables.notes.first().map(|first| (first.clone(), tables.notes.len())));
        let results = self.results.of_mut(context);
        (results.tables, results.destination) = (Some(tables), destination.or(results.destination));
        let mut commands = vec![Command::Refresh, Command::DrawAttention];
        commands.extend(destination.map(|_| Command::Show(WHY)));
        commands.extend(trouble.filter(|_| context.sight.is_open).map(|(first, all)| match all {
            1 => Command::Say(format!("Note: {first}")),
            _ => Command::Say(format!("{} under Notes. The first: {first}", count(all, "remark"))),
        }));
        commands
    }
}

fn command(values: &Values, context: &Context<'_>) -> String {
    let against = if values.text("to").is_empty() { values.text("against") } else { "" };
    let router = context.tab().router.filter(|_| against.is_empty()).map(|router| context.network().name_of(router));
    let flags = [
        ("--router", router.unwrap_or_default()),
        ("--prefix", values.text("to")),
        ("--stage", values.text("stage")),
        ("--against", against),
    ];
    let given = flags.into_iter().filter(|flag| !flag.1.is_empty()).flat_map(<[_; 2]>::from);
    context.tab().command("routes", &given.collect::<Vec<_>>(), None)
}

impl Workspace for Routes {
    fn about(&self) -> About {
        ABOUT
    }

    fn tuner(&mut self) -> &mut Tuner {
        &mut self.tuner
    }

    fn run(&mut self, context: &Context<'_>) -> Result<Commands> {
        Ok(vec![self.compute(true, context)?.into()])
    }

    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        self.all_views(context)
    }

    fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        if action == Action::ToggleLink { crate::tui::editor::act(action, context) } else { Ok(Vec::new()) }
    }

    fn hints(&self, context: &Context<'_>) -> &'static [Hint] {
        if context.tab().document().sources.is_some() {
            return &[
                (Action::ShowLine, "show line"),
                (Action::FindRouter, "router"),
                (Action::Verify, "verify"),
                (Action::ToggleLink, "fail a link"),
            ];
        }
        &[(Action::FindRouter, "router"), (Action::ToggleLink, "fail a link"), (Action::Add, "add")]
    }

    fn point_at(&mut self, row: usize, context: &Context<'_>) {
        if context.sight.view != TABLE {
            return;
        }
        let prefix = self.tables(context).and_then(|tables| tables.prefixes.get(row).copied());
        self.results.of_mut(context).destination = prefix;
    }

    fn open_row(&mut self, _: Target, context: &Context<'_>) -> Result<Commands> {
        Ok(vec![if context.sight.view == FINDINGS { Command::Act(Action::ShowLine) } else { Command::Show(WHY) }])
    }

    fn scene(&self, context: &Context<'_>) -> Option<Scene> {
        let (tables, mut scene) = (
            self.tables(context),
            layer::zones(context.network(), self.tables(context).map(|tables| tables.routing.state())),
        );
        let is_about_a_route = context.sight.is_open
            && (context.sight.view == WHY || context.sight.view == TABLE && context.tab().target.is_some());
        if let (Some(tables), Some(router), Some(destination)) =
            (tables, context.tab().router, self.results.of(context).destination.filter(|_| is_about_a_route))
        {
            layer::packet(&mut scene, &tables.routing.trace(router, destination), destination);
        }
        Some(scene)
    }

    fn notice(&mut self, notice: Notice, context: &Context<'_>) -> Commands {
        let is_fresh = self.results.of(context).tables.as_ref().is_some_and(|made| made.fresh(context).is_some());
        if !context.sight.is_open || is_fresh || matches!(notice, Notice::ViewChanged | Notice::Pause) {
            return Vec::new();
        }
        self.compute(false, context).into_iter().map(Command::from).collect()
    }
}
