//! Drawing a scene on a plan. What matters most gets its cells first.

mod bundles;
mod labels;
mod names;
mod page;
mod routes;
mod signs;
mod systems;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use self::labels::Lines;
use self::page::{Page, Use};
use self::signs::Sign;
use self::systems::Systems;
use super::plan::Plan;
use crate::tui::documents::Tab;
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::paint::CURSOR;
use crate::tui::widget::scene::Scene;

/// With so many cells for each sign, any line may have a label.
const ROOMY: usize = 44;

/// What the pane's frame has to say of a drawing.
pub struct Drawn {
    pub lines_left_out: usize,
    pub selected_is_named: bool,
    pub has_dashes: bool,
    /// The corners of each line, for the tests to walk along.
    #[cfg(test)]
    pub ways: Vec<Vec<crate::tui::widget::cells::Cell>>,
}

/// `area` has the plan's size.
pub fn scene(buffer: &mut Buffer, area: Rect, scene: &Scene, plan: &Plan, tab: &Tab) -> Drawn {
    let mut page = Page::new(buffer, area, plan.brief.ascii);
    for node in &plan.nodes {
        page.take(node.seat.cell, Use::Sign);
        node.seat.name.into_iter().for_each(|name| page.promise(name, true));
    }
    let bundles = bundles::gather(scene, plan);
    let routes = routes::lay(&bundles.drawn, &mut page);
    page.draw_lines();

    let mut signs: Vec<Sign<'_>> =
        plan.nodes.iter().zip(bundles.inside).map(|(node, inside)| Sign::new(node, inside, scene, tab)).collect();
    signs.sort_by_key(|sign| std::cmp::Reverse((sign.matters(), sign.selected.is_some(), sign.mark.rank)));
    for Sign { node, mark, selected } in &signs {
        let style = if selected.is_some() { mark.style.patch(CURSOR) } else { mark.style };
        page.put_sign(node.seat.cell, mark.glyph.shown(page.ascii), style);
    }

    let is_crowded = plan.nodes.len().max(bundles.drawn.len() * 2 / 3) * ROOMY > area.area() as usize;
    let lines = Lines {
        bundles: &bundles.drawn,
        routes: &routes,
        is_crowded,
        selected: tab.router.and_then(|router| plan.cell_of(router)),
    };
    lines.write_failures(&mut page);
    let systems = Systems::new(plan, &mut page);
    let (foremost, others) = signs.split_at(signs.partition_point(Sign::matters));
    let mut selected_is_named = names::write(foremost, plan, &systems, &mut page);
    let has_highest_loads = lines.write_urgent(&mut page);
    selected_is_named |= names::write(others, plan, &systems, &mut page);
    lines.write_arrows(&mut page);
    if has_highest_loads {
        lines.write_rest(&mut page);
    }
    systems.draw_outlines(&mut page);
    Drawn {
        lines_left_out: bundles.lines_left_out,
        selected_is_named,
        has_dashes: bundles.drawn.iter().any(|bundle| bundle.pen == Pen::Dashed),
        #[cfg(test)]
        ways: routes.into_iter().map(|route| route.corners).collect(),
    }
}
