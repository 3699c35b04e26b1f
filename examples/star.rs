//! A placement algorithm of your own: every router is a client of the most central ones.

use routelab::{Control, Design, Document, Network, Parameter, Placer, Result, Session, Values};

struct Star;

impl Placer for Star {
    fn name(&self) -> &'static str {
        "star"
    }

    fn summary(&self) -> &'static str {
        "The most central routers reflect for all the others."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::integer("hubs", 1, 10, "1", "How many reflectors.")]
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let mut routers: Vec<_> = network.routers().collect();
        routers
            .sort_by_cached_key(|&router| network.igp_costs(router).iter().map(|(_, cost)| cost).sum::<f64>() as u64);
        let (hubs, clients) = routers.split_at(routers.len().min(values.get("hubs")?));
        let mut sessions = Vec::new();
        for (at, &hub) in hubs.iter().enumerate() {
            control.check()?;
            sessions.extend(hubs[..at].iter().map(|&other| Session::peer(hub, other)));
            sessions.extend(clients.iter().map(|&client| Session::client(client, hub)));
        }
        Ok(Design::new(sessions))
    }
}

fn main() -> Result<()> {
    let (mut document, control) = (Document::open("Abilene")?, Control::default());
    let design = routelab::place(&Star, document.network(), &[("hubs", "2")], &control)?;
    document.set_design(&design)?;
    print!("{}", routelab::verify(document.network(), &[], &control)?);
    Ok(())
}
