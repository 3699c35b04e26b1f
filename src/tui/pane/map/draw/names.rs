//! Writing names: where the plan has them, and else where there is room.

use super::page::Page;
use super::signs::Sign;
use super::systems::Systems;
use crate::tui::pane::map::grid::name_starts;
use crate::tui::pane::map::plan::Plan;
use crate::tui::widget::cells::{Cell, width};

const ON_LINE: i32 = 4;
const ON_NAME: i32 = 100;

/// The spot beside the sign that hides the least. Only a name that `pushes` takes cells that the plan has for another.
fn spot(sign: &Sign<'_>, width: i32, pushes: bool, page: &Page<'_>) -> Option<Cell> {
    let (cell, planned) = (sign.node.seat.cell, sign.node.seat.name.filter(|name| name.width == width));
    let judge = |(start, oddness): (Cell, i32)| {
        let toll = page.toll(start, width, Some(cell)).filter(|toll| pushes || toll.promised == 0)?;
        if start.y != cell.y && page.has_stranger_by(start, width, cell) {
            return None;
        }
        // A name keeps its place from layer to layer.
        let is_planned = planned.is_some_and(|name| name.start == start);
        Some((if is_planned { -1 } else { oddness + ON_LINE * toll.lines + ON_NAME * toll.promised }, start))
    };
    name_starts(cell, width).filter_map(judge).min_by_key(|&(cost, _)| cost).map(|(_, start)| start)
}

/// Returns the text that it has written, if any.
fn write_one(sign: &Sign<'_>, plan: &Plan, systems: &Systems<'_>, page: &mut Page<'_>) -> Option<String> {
    let planned = sign.node.seat.name;
    if let Some(name) = planned {
        page.promise(name, false);
    }
    let (matters, is_group) = (sign.matters(), sign.node.routers().len() > 1);
    if planned.is_none() && page.budget <= 0 && !matters && sign.selected.is_none() && !is_group {
        return None;
    }
    let pushes = matters || sign.selected.is_some() && (is_group || !sign.mark.note.is_empty());
    let with_room = |text: String| Some((spot(sign, width(&text), pushes, page)?, text));
    let (start, text) = sign.texts(plan, systems).into_iter().find_map(with_room)?;
    page.write(start, &text, sign.name_style(systems));
    Some(text)
}

/// `signs` has the most important first. Returns whether the selected router's name is there, in brackets and with its note.
pub fn write(signs: &[Sign<'_>], plan: &Plan, systems: &Systems<'_>, page: &mut Page<'_>) -> bool {
    let mut selected_is_named = false;
    for sign in signs {
        let text = write_one(sign, plan, systems, page);
        selected_is_named |= sign.selected.is_some()
            && text.is_some_and(|text| text.trim_start().starts_with('[') && text.contains(&sign.mark.note));
    }
    selected_is_named
}
