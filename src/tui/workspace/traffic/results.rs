//! What Traffic has worked out for one tab.

use std::sync::Arc;

use crate::control::{Control, Values};
use crate::lesson::Mark;
use crate::model::{ArcId, Demand, Document};
use crate::report::Report;
use crate::report::failures::Before;
use crate::te::{CapacityPlan, Damage, Deployed, Protection, Ranking, Repair, Routing, Tracer};
use crate::tui::part::{Context, Made};

#[derive(Clone)]
pub struct Routed {
    pub algorithm: &'static str,
    pub values: Values,
    /// With the rates of the matrix in view.
    pub demands: Vec<Demand>,
    pub routing: Routing,
    /// The matrix that was routed. `None` is the peak.
    pub made_for: Option<usize>,
    pub deployed: Arc<Deployed>,
    pub tracer: Arc<Tracer>,
    /// What it does with each matrix of a series: the loads, and the traffic offered.
    pub series: Arc<[(Vec<f64>, f64)]>,
    /// The captions that are about it.
    pub marks: Vec<Mark>,
}

impl Routed {
    /// The same routing, under another matrix or the peak.
    pub fn turned_to(&self, matrix: Option<usize>) -> crate::Result<Self> {
        let mut turned = Self { deployed: Arc::new(self.deployed.turned_to(matrix)), ..self.clone() };
        Demand::turn_to(&mut turned.demands, matrix);
        turned.routing.loads = match matrix {
            Some(at) => self.series[at].0.clone(),
            None => turned.deployed.loads(None, &Control::default())?.0,
        };
        // These were about the matrix that it was made for.
        (turned.routing.lower_bound, turned.routing.worst_failure) = (None, None);
        Ok(turned)
    }
}

/// Something about one routing. It is stale once another is in view.
pub struct About<T> {
    /// `None` for the network's own routing.
    pub routed: Option<Arc<Routed>>,
    pub deployed: Arc<Deployed>,
    pub value: T,
}

pub struct Ranked {
    pub ranking: Ranking,
    pub before: Option<Arc<Before>>,
}

#[derive(Default)]
pub struct Results {
    pub routed: Option<Made<Routed>>,
    /// `None` is the peak.
    pub matrix: Option<usize>,
    pub ranked: Option<Made<About<Ranked>>>,
    /// The last ranking of the network's own routing, to set the next against once that has been changed.
    pub baseline: Option<Made<Before>>,
    pub damage: Option<Made<About<Damage>>>,
    pub plan: Option<Made<About<CapacityPlan>>>,
    pub protection: Option<Made<About<Protection>>>,
    /// Of one of that one's links.
    pub repairs: Option<Arc<(ArcId, Vec<Repair>)>>,
    pub side_by_side: Option<Made<Report>>,
}

impl Results {
    pub fn routed(&self, context: &Context<'_>) -> Option<&Arc<Routed>> {
        self.routed.as_ref()?.fresh(context)
    }

    /// Provided that the series still has it.
    pub fn matrix(&self, document: &Document) -> Option<usize> {
        self.matrix.filter(|&at| at < Demand::matrices(&document.demands).len())
    }

    /// The result, if it is about the document and the routing in view.
    pub fn fresh<'a, T>(&self, made: Option<&'a Made<About<T>>>, context: &Context<'_>) -> Option<&'a Arc<About<T>>> {
        made?
            .fresh(context)
            .filter(|about| about.routed.as_ref().map(Arc::as_ptr) == self.routed(context).map(Arc::as_ptr))
    }

    pub fn is_stale<T>(&self, made: Option<&Made<About<T>>>, context: &Context<'_>) -> bool {
        made.is_some() && self.fresh(made, context).is_none()
    }
}
