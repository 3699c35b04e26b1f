//! What `te` asks about failures.

use super::Traffic;
use crate::cli::Context;
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::Network;
use crate::report::{self, Report, failures::Before};
use crate::te::{CapacityPlan, Deployed, Matrices, Outage, Scope, Target};

/// What is asked about the routing, checked before any work is done.
pub struct Questions {
    pub scope: Option<Scope>,
    outage: Option<Outage>,
    target: Option<Target>,
    matrices: Matrices,
    pub most: usize,
}

impl Traffic {
    pub(super) fn asks_of_failures(&self) -> bool {
        self.failures.is_some() || !self.fail.is_empty() || self.plan.is_some()
    }

    pub(super) fn questions(&self, network: &Network, matrices: Matrices) -> Result<Questions> {
        let scope: Option<Scope> = self.failures.as_deref().map(str::parse).transpose()?;
        if self.failures.as_deref().is_some_and(|text| text.contains("group")) && network.risk_groups().is_empty() {
            return Err(bad!("this network has no shared-risk group").hint("give its links an `srlg`"));
        }
        let target = |text: &String| -> Result<Target> {
            let percent = values::amount(text.trim_end_matches('%')).map_err(|error| error.about("--plan"))?;
            if percent <= 1.0 && !text.ends_with('%') {
                return Err(bad!("--plan takes a percentage, as 80"));
            }
            let step = self.step.as_deref().map(values::rate).transpose().map_err(|error| error.about("--step"))?;
            Ok(Target { utilisation: percent / 100.0, step, scope: scope.unwrap_or(Scope::ALL), matrices })
        };
        Ok(Questions {
            scope,
            outage: (!self.fail.is_empty()).then(|| Outage::named(network, &self.fail)).transpose()?,
            target: self.plan.as_ref().map(target).transpose()?,
            matrices,
            most: if self.all { usize::MAX } else { 10 },
        })
    }
}

impl Context<'_> {
    /// `saved` is the routing before this one, if there is any difference. Returns the plan, if one is asked for.
    pub(super) fn put_to_the_test(
        &self,
        deployed: &Deployed,
        saved: Option<&Deployed>,
        asked: Questions,
        report: &mut Report,
    ) -> Result<Option<CapacityPlan>> {
        let (Questions { scope, outage, target, matrices, most }, control) = (asked, &self.control);
        let plan = target.map(|target| CapacityPlan::new(deployed, target, control)).transpose()?;
        if let Some(plan) = &plan {
            let before = Before::new("before the upgrades".to_owned(), &deployed.network, &plan.before);
            report.append(report::failures::ranking(deployed, &plan.after, Some(&before), most));
            report.append(report::failures::plan(deployed, plan));
        } else if let Some(scope) = scope {
            let before = |saved: &Deployed| {
                Ok::<_, crate::Error>(Before::new(
                    format!("under {}", saved.name),
                    &saved.network,
                    &saved.rank(scope, matrices, control)?,
                ))
            };
            let (before, ranking) = (saved.map(before).transpose()?, deployed.rank(scope, matrices, control)?);
            report.append(report::failures::ranking(deployed, &ranking, before.as_ref(), most));
        }
        if let Some(outage) = outage {
            report.append(report::failures::damage(deployed, &deployed.damage(outage, None, control)?, most));
        }
        Ok(plan)
    }
}
