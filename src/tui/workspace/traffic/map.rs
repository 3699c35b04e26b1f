//! Which layer the map shows for each view, and what a row stands for on it.

use super::layer;
use super::results::About;
use super::{FAILURE, FAILURES, LSPS, PLAN, PROTECTION, REPAIRS, Traffic, WORST};
use crate::graph::Availability;
use crate::model::{ArcId, Demand, Network};
use crate::te::{self, Segment, peak, utilisation};
use crate::text::{count, percent};
use crate::tui::documents::Target;
use crate::tui::part::Context;
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::scene::{HIGHLIGHT, Mark, Scene};

fn show_backup(scene: &mut Scene, network: &Network, backup: &[ArcId]) {
    for &arc in backup {
        let line = scene.line([network.tail(arc), network.head(arc)], Pen::Dashed, HIGHLIGHT);
        (line.arrow, line.is_urgent) = (true, true);
    }
    scene.path.extend(network.routers_on(backup));
}

fn name_stop(scene: &mut Scene, router: crate::model::RouterId, note: &str) {
    (scene.marks[router].note, scene.marks[router].rank) = (format!(" ({note})"), Mark::FOREMOST);
}

impl Traffic {
    /// The layer of a view that has one of its own.
    fn scene_of_view(&self, context: &Context<'_>) -> Option<Scene> {
        let (results, network, saved) =
            (self.results.of(context), context.network(), Availability::of(context.network()));
        let draw = |demands: &[Demand], state: &Availability, used: &dyn Fn(ArcId) -> f64, title: String| {
            Some(layer::utilisation(network, demands, state, used, title, self.thresholds))
        };
        match context.sight.view {
            FAILURE => {
                let About { deployed, value: damage, .. } = &**results.fresh(results.damage.as_ref(), context)?;
                let (loads, capacities) = (&damage.loads[1], &damage.capacities);
                let title =
                    format!("{} at most, with {} down", percent(peak(loads, capacities)), damage.outage.name(network));
                draw(&deployed.demands, &damage.state, &|arc| utilisation(loads[arc], capacities[arc]), title)
            }
            WORST => {
                let About { deployed, value, .. } = &**results.fresh(results.ranked.as_ref(), context)?;
                let title = format!("each link at its worst, under {}", deployed.name);
                draw(&deployed.demands, &saved, &|arc| value.ranking.worst_utilisation(arc), title)
            }
            PLAN => {
                let About { deployed, value: plan, .. } = &**results.fresh(results.plan.as_ref(), context)?;
                let title = format!("each link at its worst, after {}", count(plan.upgrades.len(), "upgrade"));
                draw(&deployed.demands, &saved, &|arc| plan.after.worst_utilisation(arc), title)
            }
            FAILURES if self.routed(context).is_none() => {
                let About { deployed, value, .. } = &**results.fresh(results.ranked.as_ref(), context)?;
                let title = format!("{} at most, under {}", percent(value.ranking.intact_utilisation()), deployed.name);
                draw(
                    &deployed.demands,
                    &saved,
                    &|arc| utilisation(value.ranking.intact[arc], value.ranking.capacities[arc]),
                    title,
                )
            }
            PROTECTION => Some(layer::coverage(network, &results.fresh(results.protection.as_ref(), context)?.value)),
            REPAIRS => {
                let deployed = &results.fresh(results.protection.as_ref(), context)?.deployed;
                Some(layer::without(&deployed.network, results.repairs.as_ref()?.0))
            }
            _ => None,
        }
    }

    pub(super) fn layer(&self, context: &Context<'_>) -> Scene {
        if let Some(scene) = self.scene_of_view(context) {
            return scene;
        }
        let (document, network) = (context.tab().document(), context.network());
        let state = Availability::of(network);
        let mut scene = if let Some(routed) = self.routed(context) {
            let is_series = !Demand::matrices(&routed.demands).is_empty();
            let matrix = is_series.then(|| {
                format!(", for {}", super::matrix_name(&routed.demands, self.results.of(context).matrix(document)))
            });
            let title = format!(
                "{} at most, under {}{}",
                percent(routed.routing.max_utilisation()),
                routed.algorithm,
                matrix.unwrap_or_default()
            );
            layer::utilisation(
                network,
                &routed.demands,
                &state,
                |arc| routed.routing.utilisation(arc),
                title,
                self.thresholds,
            )
        } else {
            // A frame has no time to seat the demands, so this is what the LSPs reserve.
            let te::Ledger { reserved, capacities, .. } = te::Ledger::new(network);
            let title = if network.lsps.is_empty() {
                "utilisation; route some traffic to see it".to_owned()
            } else {
                format!("{} at most, reserved by the saved LSPs", percent(peak(&reserved, &capacities)))
            };
            layer::utilisation(
                network,
                &document.demands,
                &state,
                |arc| utilisation(reserved[arc], capacities[arc]),
                title,
                self.thresholds,
            )
        };
        if context.sight.has_dialog && self.drafted.iter().all(|arc| arc.index() < network.arcs().len()) {
            scene.highlight_path(network, &self.drafted);
        }
        scene
    }

    pub(super) fn show_row(&self, scene: &mut Scene, row: Target, context: &Context<'_>) -> Option<()> {
        let (results, network) = (self.results.of(context), context.network());
        match (context.sight.view, row) {
            (FAILURES, Target::Own(at)) => {
                let ranked = results.fresh(results.ranked.as_ref(), context)?;
                layer::point_out(scene, network, &ranked.value.ranking.impacts.get(at)?.outage);
            }
            (WORST, Target::Own(at)) => scene.highlight_path(network, &[network.arcs().nth(at)?]),
            (FAILURE, Target::Own(at)) => {
                let About { deployed, value: damage, .. } = &**results.fresh(results.damage.as_ref(), context)?;
                let demand = damage.casualties.get(at)?.demand.map(|at| &deployed.demands[at]);
                demand
                    .iter()
                    .flat_map(|own| own.ends().into_iter().zip(["from", "to"]))
                    .for_each(|(end, note)| name_stop(scene, end, note));
                scene.highlight_path(network, &damage.arcs_of(at, &deployed.demands));
            }
            (PROTECTION, Target::Own(at)) => {
                scene.highlight_path(
                    network,
                    &[results.fresh(results.protection.as_ref(), context)?.value.coverage.get(at)?.arc],
                );
            }
            (REPAIRS, Target::Own(at)) => {
                let repair =
                    results.fresh(results.protection.as_ref(), context).and(results.repairs.as_ref())?.1.get(at)?;
                scene.highlight_path(network, &repair.path);
                for &segment in &repair.segments {
                    name_stop(
                        scene,
                        match segment {
                            Segment::Node(router) => router,
                            Segment::Adjacency(arc) => network.head(arc),
                        },
                        "segment",
                    );
                }
            }
            (LSPS, Target::Own(at)) => {
                let flow = self.routed(context)?.routing.flows.get(at)?;
                show_backup(scene, network, &flow.backup);
                scene.highlight_path(network, &flow.path);
            }
            (_, Target::Lsp(at)) => show_backup(scene, network, &network.lsps.get(at)?.backup),
            (_, Target::Demand(at)) => {
                let routed = self.routed(context)?;
                let demand = routed.deployed.demands.get(at)?;
                demand.waypoints.iter().for_each(|&router| name_stop(scene, router, "waypoint"));
                scene.highlight_path(network, &routed.tracer.arcs_of(&routed.deployed.demands, at));
            }
            _ => {}
        }
        Some(())
    }
}
