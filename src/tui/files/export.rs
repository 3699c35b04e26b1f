//! Taking maps and configurations out of the explorer.

use std::path::Path;

use ratatui::style::{Color, Style};

use crate::error::{Result, bad};
use crate::format::drawing::{self, Picture, Stroke};
use crate::format::output::has_extension;
use crate::format::{config, output};
use crate::model::{Network, Position};
use crate::text::count;
use crate::tui::part::{Command, Commands, Context, Dialog};
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::scene::{Line, LineKind, Scene};

fn colour(style: Style) -> &'static str {
    match style.fg {
        Some(Color::Red) => "#c62828",
        Some(Color::Green) => "#2e7d32",
        Some(Color::Yellow) => "#b8860b",
        Some(Color::Magenta) => "#ad1457",
        Some(_) => "#1565c0",
        None => "#999999",
    }
}

fn stroke(line: &Line) -> Stroke {
    Stroke {
        ends: line.ends,
        colour: colour(line.style),
        width: match line.pen {
            Pen::Heavy => 4.0,
            Pen::Double => 2.75,
            Pen::Dotted | Pen::Dashed | Pen::Solid => 1.5,
        },
        dashed: line.pen < Pen::Solid || line.kind == LineKind::ExternalLink,
        arrow: line.arrow,
        label: if line.kind == LineKind::FailedLink { "down".to_owned() } else { line.label.to_string() },
        link: None,
    }
}

fn picture<'a>(network: &'a Network, scene: &Scene, places: &[Position]) -> Picture<'a> {
    let kinds_of_line = scene.legend.iter().filter(|(glyph, ..)| glyph.is_line());
    Picture {
        network,
        places: places.to_vec(),
        strokes: scene.lines.iter().map(stroke).collect(),
        caption: format!("{}: {}", network.name, scene.title),
        legend: kinds_of_line.map(|(_, text, style)| (colour(*style), text.clone())).collect(),
    }
}

pub fn map(scene: Scene, places: Vec<Position>, context: &Context<'_>) -> Dialog {
    let (name, document) = (output::slug(&context.network().name) + ".svg", context.document());
    Dialog::file("Export the map", &name, "The layer that is shown, as svg or dot.", move |_, path| {
        let picture = picture(&document.network, &scene, &places);
        let text = if has_extension(&path, "svg") {
            drawing::svg(&picture)
        } else if has_extension(&path, "dot") {
            drawing::dot(&picture)
        } else {
            return Err(bad!("the name should end in .svg or .dot"));
        };
        output::write(&path, &text)?;
        Ok(vec![Command::Say(format!("Wrote {}.", path.display()))])
    })
}

fn write_configurations(target: config::Target, folder: &Path, context: &Context<'_>) -> Result<Commands> {
    let mut notes = Vec::new();
    let files = config::export(context.tab().document(), target, &mut notes)?;
    files.iter().try_for_each(|(name, _)| output::refuse_configuration(&folder.join(name)))?;
    output::create_folder(folder)?;
    for (name, text) in &files {
        output::write(&folder.join(name), text)?;
    }
    Ok(vec![Command::Say(format!(
        "Wrote {} in {}. {}",
        count(files.len(), "file"),
        folder.display(),
        notes.join("; ")
    ))])
}

pub fn configurations() -> Dialog {
    let items = config::Target::WORDS.iter().map(|&word| (word, ""));
    Dialog::choice("Export configurations for", items, |context, at| {
        let target = config::Target::ALL[at];
        let name = format!("{}-{target}", output::slug(&context.network().name));
        let dialog =
            Dialog::file("Export into a folder", &name, "It gets a file for each router.", move |context, folder| {
                write_configurations(target, &folder, context)
            });
        Ok(vec![dialog.into()])
    })
}
