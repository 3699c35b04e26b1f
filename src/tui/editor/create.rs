//! New networks: empty, generated or discovered.

use std::sync::Arc;

use crate::catalog::{GENERATORS, Generated, Generator};
use crate::control::Values;
use crate::live::discover;
use crate::model::{Document, Network};
use crate::report;
use crate::tui::app::{App, Pane};
use crate::tui::export::command_line;
use crate::tui::jobs::finish;
use crate::tui::tab::{Home, Tab};
use crate::tui::widget::form::Form;
use crate::tui::workspace::Workspace;

impl App {
    pub fn new_topology(&mut self) {
        self.go_to(Workspace::Design);
        self.add_tab(Tab::new(Document::new(Network::new("untitled")), Home::Nowhere));
        self.focus = Pane::Map;
    }

    pub fn generate(&mut self) {
        let items = GENERATORS.iter().map(|generator| (generator.name.to_owned(), generator.summary.to_owned()));
        self.pick("Generate", items, |app, at| {
            let generator = &GENERATORS[at];
            app.ask(&format!("Generate: {}", generator.name), Form::new(generator.parameters), |app, values| {
                app.run_generator(generator, values.clone());
                Ok(())
            });
            Ok(())
        });
    }

    fn run_generator(&mut self, generator: &'static Generator, values: Values) {
        let (tab, before) = (self.current, self.document());
        let on = if generator.needs_network() { &["TOPOLOGY", "-o", "FILE"][..] } else { &["-o", "FILE"] };
        let command = command_line(&[&["generate", generator.name], on].concat(), Some(&values));
        self.start_job(generator.name, Some(command), move |control| {
            let mut after = Document::clone(&before);
            match generator.run(generator.needs_network().then_some(&before.network), &values, control)? {
                Generated::Network(network) => return opened(Document::new(network)),
                Generated::AsGraph(graph) => {
                    return finish(move |app| {
                        app.show_graph("generated".into(), graph, Vec::new());
                        Ok("done".to_owned())
                    });
                }
                Generated::Demands(demands) => after.demands = demands,
                Generated::Scenario(scenario) => after.scenario = Some(Arc::new(scenario)),
            }
            let name = format!("generate {}", generator.name);
            finish(move |app| app.commit_result(tab, &before, &name, Arc::new(after)).map(|()| "done".to_owned()))
        });
    }

    pub fn discover(&mut self) {
        let mut form = Form::new(discover::PARAMETERS);
        form.fill(&discover::defaults());
        self.ask("Discover a network by SNMP", form, |app, values| {
            let command = command_line(&["discover", values.text("address"), "--ask", "-o", "FILE"], Some(values));
            let values = values.clone();
            app.start_job("discover", Some(command), move |control| opened(discover::discover(&values, control)?));
            Ok(())
        });
    }
}

/// Ends a job by opening the network that it made.
fn opened(document: Document) -> crate::error::Result<crate::tui::jobs::Finish> {
    let summary = [report::topology::size(&document.network)].into_iter().chain(document.warnings.clone());
    let (summary, tab) = (crate::text::join(summary, "; "), Tab::new(document, Home::Nowhere));
    finish(move |app| {
        app.add_tab(tab);
        Ok(summary)
    })
}
