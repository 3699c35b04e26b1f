//! Saving, and dropping what was not saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::action::Action;
use super::app::App;
use super::files::typed_path;
use super::library::{Entry, Kind};
use super::tab::Home;
use super::widget::form::Form;
use crate::control::{self, Parameter};
use crate::error::{Error, Result, bad};
use crate::format::{self, Format, output};
use crate::text::count;

impl App {
    /// Asks for a file to write. Replacing one that exists takes a second Enter.
    pub fn ask_for_file(
        &mut self,
        title: &str,
        suggestion: &str,
        help: &'static str,
        write: impl Fn(&mut Self, PathBuf) -> Result<()> + 'static,
    ) {
        let form = Form::new(&[Parameter::new("name", control::Kind::Path, "", help)]).with("name", suggestion);
        let warned = std::cell::RefCell::new(PathBuf::new());
        self.ask(title, form, move |app, values| {
            let path = typed_path(values.text("name"));
            if path.as_os_str().is_empty() {
                return Err(bad!("give it a name"));
            }
            if path.exists() && warned.replace(path.clone()) != path {
                return Err(bad!("{} exists. Press {} again to replace it.", path.display(), app.key(Action::Accept)));
            }
            write(app, path)
        });
    }

    pub fn save(&mut self, ask: bool) -> Result<()> {
        self.save_then(ask, |_| ())
    }

    /// Saves in place if the file's format loses nothing, and else asks for a name. `next` follows once all is saved.
    pub fn save_then(&mut self, ask: bool, next: fn(&mut Self)) -> Result<()> {
        let own_file = if let Home::File(path) = &self.tab().home { Some(path.clone()) } else { None };
        if !ask && own_file.is_some() && !self.tab().is_unsaved() {
            self.say("There are no changes to save.");
            return Ok(());
        }
        let whole = |path: &PathBuf| match Format::of(path) {
            Ok(Format::Toml) => true,
            Ok(Format::Totem) => {
                format::render(&self.tab().document, Format::Totem).is_ok_and(|text| text.1.is_empty())
            }
            _ => false,
        };
        if let Some(path) = own_file.as_ref().filter(|path| !ask && whole(path)) {
            return self.save_to(path, next);
        }
        let path = own_file.unwrap_or_else(|| output::slug(&self.tab().title()).into()).with_extension("toml");
        let help = "The extension chooses the format: toml keeps all your work; also xml (TOTEM), graphml, gml, json, csv, cli.";
        self.ask_for_file("Save as", &path.to_string_lossy(), help, move |app, path| {
            app.save_to(&if path.extension().is_none() { path.with_extension("toml") } else { path }, next)
        });
        Ok(())
    }

    fn save_to(&mut self, path: &Path, next: fn(&mut Self)) -> Result<()> {
        let losses = format::save(&self.tab().document, path, None)?;
        let format = Format::of(path)?;
        // Our own format leaves out only what we never read.
        if !losses.is_empty() && format != Format::Toml || matches!(format, Format::Svg | Format::Dot) {
            let text =
                format!("Wrote {}, but the network still counts as unsaved.\n{}", path.display(), losses.join("\n"));
            self.show_text(&count(losses.len(), "note"), text);
            return Ok(());
        }
        let (current, tab) = (self.current, self.tab_mut());
        (tab.saved, tab.columns) = (tab.document.clone(), crate::format::Columns::default());
        let routers = Some(tab.network().routers().count());
        if let Home::Recovered(kept) = std::mem::replace(&mut tab.home, Home::File(path.into()))
            && !output::is_same_file(&kept, path)
        {
            let _ = std::fs::remove_file(kept);
        }
        // The old entry goes back to standing for its own file, unless it had none.
        let saved = Entry { routers, tab: Some(current), ..Entry::file(path.into(), Kind::Network) };
        for entry in self.library.entries.iter_mut().filter(|entry| entry.tab == Some(current)) {
            entry.tab = None;
            if entry.built_in.is_none() && !entry.path.exists() {
                *entry = saved.clone();
            }
        }
        let at = self.library.add(saved.clone());
        self.library.entries[at] = saved;
        self.library.filter.clear();
        self.library.arrange(self.workspace, Some(at));
        self.say(format!("Saved {}. {}", path.display(), losses.join("; ")));
        next(self);
        Ok(())
    }

    pub fn revert(&mut self) -> Result<()> {
        let tab = self.tab_mut();
        if let Home::Recovered(path) = &tab.home {
            std::fs::remove_file(path).map_err(|error| Error::io(path, &error))?;
            tab.home = Home::Nowhere;
        }
        let blank = || Arc::new(crate::model::Document::new(crate::model::Network::new(&tab.network().name)));
        tab.saved = if tab.home == Home::Nowhere { blank() } else { tab.saved.clone() };
        tab.commit("revert", tab.saved.clone());
        self.revision += 1;
        self.say(format!("The changes are dropped. {} brings them back.", self.key(Action::Undo)));
        Ok(())
    }
}
