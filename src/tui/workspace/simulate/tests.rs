use super::{DATABASE, ROUTES, SUMMARY, Simulate, WHY};
use crate::tui::input::action::Action;
use crate::tui::part::{Page, Request};
use crate::tui::widget::sheet::Order;
use crate::tui::widget::standing::Standing;
use crate::tui::widget::timeline::TimelineBar;
use crate::tui::workspace::rig::Rig;
use crate::tui::workspace::{Notice, Workspace};

fn bar(rig: &Rig<Simulate>) -> TimelineBar {
    rig.workspace.timeline(&rig.context()).unwrap()
}

#[test]
fn stepping_fills_a_routers_table_and_stepping_back_empties_it() {
    let mut rig = Rig::new(Simulate::new(), "Abilene");
    assert!(rig.act(Action::StepBack).is_err() && rig.text(SUMMARY).contains("Press r"));
    rig.run();
    let routes = |rig: &Rig<Simulate>| rig.text("Loc-RIB").lines().count() - 1;
    assert_eq!((bar(&rig).step, routes(&rig)), (0, 0));
    rig.act(Action::ToEnd).unwrap();
    let prefixes = rig.workspace.bgp_timeline(&rig.context()).unwrap().simulation.prefixes().len();
    assert_eq!((bar(&rig).standing, routes(&rig)), (Standing::Good, prefixes));
    rig.open_row("Loc-RIB", 0).unwrap();
    assert_eq!(rig.sight.view, WHY);
    rig.act(Action::Jump).and_then(|()| rig.submit(&[("step", "0")])).unwrap();
    assert_eq!(routes(&rig), 0);
    rig.fail_first_link();
    assert!(bar(&rig).standing == Standing::Stale && rig.is_stale(WHY));
}

#[test]
fn an_event_becomes_a_stage_and_the_run_resumes_there() {
    let mut rig = Rig::new(Simulate::new(), "Abilene");
    rig.act(Action::ToEnd).unwrap();
    rig.act(Action::FailLink).and_then(|()| rig.submit(&[("link", "Denver,Seattle")])).unwrap();
    assert_eq!(rig.tabs[0].document().scenario.as_ref().unwrap().stages.len(), 2);
    assert!(bar(&rig).ticks == [bar(&rig).step] && bar(&rig).caption.contains("Denver down"), "{:?}", bar(&rig));
}

#[test]
fn a_lesson_brings_its_protocol_and_its_views_and_playing_stops_on_leaving() {
    let mut rig = Rig::new(Simulate::new(), "count-to-infinity");
    rig.hand(Request::Caption(0));
    assert_eq!(rig.workspace.tuner().name(), "dv");
    assert!(rig.text(DATABASE).contains("Only link state") && rig.text(ROUTES).lines().count() > 2);
    rig.act(Action::Play).unwrap();
    assert_eq!(bar(&rig).standing, Standing::Playing);
    rig.with(|simulate, context| Ok(simulate.notice(Notice::WorkspaceChanged, context))).unwrap();
    assert!(!rig.workspace.is_playing());
}

#[test]
fn a_long_rib_is_sorted_as_a_whole() {
    let mut rig = Rig::new(Simulate::new(), "TataNld");
    rig.act(Action::ToEnd).unwrap();
    let costs = |rig: &Rig<Simulate>| -> Vec<f64> {
        let rows = crate::format::rows::read_csv(&rig.text("Loc-RIB")).unwrap();
        rows[1..].iter().map(|row| row.cells[3].parse().unwrap()).collect()
    };
    let page = costs(&rig).len();
    rig.sight.page = Page::All;
    let mut all = costs(&rig);
    all.sort_by(|a, b| b.total_cmp(a));
    rig.sight.order = Some(Order { column: 3, is_descending: true });
    assert_eq!(costs(&rig), all);
    rig.sight.page = Page::default();
    let first = costs(&rig);
    assert!(page < first.len() && first.len() < all.len() && all.starts_with(&first));
}
