//! New networks: empty, generated, discovered or pasted.

use std::sync::Arc;

use crate::catalog::{GENERATORS, Generated, Generator};
use crate::control::Values;
use crate::format::{configs, lsdb};
use crate::live::discover;
use crate::model::Document;
use crate::report;
use crate::text::join;
use crate::tui::documents::command_line::command_line;
use crate::tui::documents::{Home, Tab};
use crate::tui::input::action::{DESIGN, INTERNET};
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Job, Pane, Reply, Request};
use crate::tui::widget::form::Form;

pub fn empty() -> Commands {
    vec![Command::GoTo(DESIGN), Command::add_tab(Tab::blank()), Command::Focus(Pane::Map)]
}

pub fn generate() -> Dialog {
    let items = GENERATORS.iter().map(|generator| (generator.name, generator.summary));
    Dialog::choice("Generate", items, |_, at| {
        let generator = &GENERATORS[at];
        let (title, form) = (format!("Generate: {}", generator.name), Form::new(generator.parameters));
        let start =
            move |context: &Context<'_>, values: &Values| Ok(vec![run(generator, values.clone(), context).into()]);
        Ok(vec![Dialog::form(&title, form, start).into()])
    })
}

fn run(generator: &'static Generator, values: Values, context: &Context<'_>) -> Job {
    let before = context.document();
    let on = if generator.needs_network() { &["TOPOLOGY", "-o", "FILE"][..] } else { &["-o", "FILE"] };
    let command = command_line(&[&["generate", generator.name], on].concat(), Some(&values));
    Job::listed(generator.name, command, move |control| {
        let mut after = Document::clone(&before);
        match generator.run(generator.needs_network().then_some(&before.network), &values, control)? {
            Generated::Network(network) => return Ok(opened(Document::new(network))),
            Generated::AsGraph(graph) => {
                let request = Request::AsGraph(Box::new(graph));
                return Ok(Reply::plain(|_| Ok(vec![Command::Hand(INTERNET, request), Command::say("done")])));
            }
            Generated::Demands(demands) => after.demands = demands,
            Generated::Scenario(scenario) => after.scenario = Some(Arc::new(scenario)),
        }
        Ok(Reply::plain(move |context| {
            let edit = Edit::result_of_job(format!("generate {}", generator.name), context.tab(), &before, after)?;
            Ok(vec![edit.into(), Command::say("done")])
        }))
    })
    .having_subject(generator.needs_network())
}

pub fn discover() -> Dialog {
    let mut form = Form::new(discover::PARAMETERS);
    form.fill(&discover::defaults());
    Dialog::form("Discover a network by SNMP", form, |_, values| {
        let command = command_line(&["discover", values.text("address"), "--ask", "-o", "FILE"], Some(values));
        let values = values.clone();
        Ok(vec![
            Job::listed("discover", command, move |control| discover::discover(&values, control).map(opened))
                .having_subject(false)
                .into(),
        ])
    })
}

fn read_pasted(text: String) -> Commands {
    let job = Job::chore("reading what was pasted", move |_| {
        let document = lsdb::read(&text, "pasted").map_err(|error| error.in_file("what was pasted"))?;
        Ok(opened(Document { original: Some(text.into()), ..document }))
    });
    vec![job.into()]
}

/// A database opens as a network. It may go with one that was pasted just before, as another area's does.
pub fn pasted(text: &str, context: &Context<'_>) -> Commands {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if !lsdb::is_dump(&text) && configs::is_configuration(&text) {
        let read = move |_: &_| configs::read_texts(&[("pasted", &text)], "pasted").map(opened);
        return vec![Job::chore("reading what was pasted", read).into()];
    } else if !lsdb::is_dump(&text) {
        return vec![Command::say(
            "what was pasted is no OSPF or IS-IS database, from its heading on, and no configuration",
        )];
    }
    let is_as_pasted =
        context.tab().home == Home::Nowhere && Arc::ptr_eq(context.tab().saved(), context.tab().document());
    let Some(earlier) =
        context.tab().document().original.clone().filter(|earlier| is_as_pasted && lsdb::is_dump(earlier))
    else {
        return read_pasted(text);
    };
    let choices = [("together", "Read it with what was pasted before"), ("alone", "Open it as another network")];
    let choose = move |_: &Context<'_>, at| Ok(read_pasted(if at == 0 { format!("{earlier}\n{text}") } else { text }));
    vec![Dialog::choice("This is another database", choices, choose).into()]
}

/// Ends a job by opening the network that it made.
fn opened(document: Document) -> Reply {
    let summary = join([report::topology::size(&document.network)].into_iter().chain(document.warnings.clone()), "; ");
    let tab = Tab::new(document, Home::Nowhere);
    Reply::plain(|_| Ok(vec![Command::add_tab(tab), Command::Say(summary)]))
}
