//! One route as C-BGP prints it, in each of its show modes.

use crate::bgp::fabric::Fabric;
use crate::bgp::tables::{Entry, Status};
use crate::format::cbgp::ShowMode;
use crate::model::{Community, Origin, PathElement, RouterId, Source, path_text};
use crate::text::{join, putln};

/// C-BGP writes the members of a set with spaces between.
pub fn path(elements: &[PathElement]) -> String {
    if elements.is_empty() { "null".to_owned() } else { path_text(elements.iter().copied()).replace(',', " ") }
}

/// The text of `%letter` in a custom mode.
fn field(letter: char, entry: &Entry, router: RouterId, fabric: &Fabric) -> Option<String> {
    let (attributes, is_own) = (&entry.attributes, entry.neighbour == Source::Router(router));
    let number = |community: &Community| match community {
        Community::Standard(value) => value.to_string(),
        Community::Large(_) => community.to_string(),
    };
    Some(match letter {
        'i' | 'a' if is_own => "LOCAL".to_owned(),
        'i' => entry.neighbour_address.to_string(),
        'a' => fabric.asn_of(entry.neighbour).to_string(),
        'p' => entry.prefix.to_string(),
        'l' => attributes.local_pref.unwrap_or(0).to_string(),
        'P' => path(&attributes.path),
        'm' => attributes.med.unwrap_or(u32::MAX).to_string(),
        'o' => attributes.origin.to_string(),
        'n' => entry.next_hop.to_string(),
        'c' => join(attributes.communities.iter().map(number), " "),
        'e' => String::new(),
        'O' => entry.originator.map(|address| address.to_string()).unwrap_or_default(),
        'C' => join(&entry.cluster_list, " "),
        'A' => attributes.path.last().map_or("*".to_owned(), |origin| origin.asn().to_string()),
        '%' => "%".to_owned(),
        _ => return None,
    })
}

fn put_fields(format: &str, entry: &Entry, router: RouterId, fabric: &Fabric, out: &mut String) {
    let mut letters = format.chars();
    while let Some(letter) = letters.next() {
        match (letter == '%').then(|| letters.next()).flatten() {
            Some(name) => out.push_str(&field(name, entry, router, fabric).unwrap_or_else(|| format!("%{name}"))),
            None => out.push(letter),
        }
    }
    out.push('\n');
}

pub fn put_route(mode: &ShowMode, entry: &Entry, router: RouterId, fabric: &Fabric, out: &mut String) {
    let attributes = &entry.attributes;
    match mode {
        ShowMode::Custom(format) => put_fields(format, entry, router, fabric, out),
        ShowMode::Mrt => {
            out.push_str(if entry.status == Status::Best { "B|" } else { "_|" });
            let format = if attributes.med.is_some() {
                "%i|%a|%p|%P|%o|%n|%l|%m|%c|%e|%O|%C|"
            } else {
                "%i|%a|%p|%P|%o|%n|%l||%c|%e|%O|%C|"
            };
            put_fields(format, entry, router, fabric, out);
        }
        ShowMode::Cisco => {
            let mark = match entry.status {
                _ if entry.neighbour == Source::Router(router) => "i>",
                Status::Best => "*>",
                Status::Rejected(_) => "  ",
                _ => "* ",
            };
            let origin = match attributes.origin {
                Origin::Igp => 'i',
                Origin::Egp => 'e',
                Origin::Incomplete => '?',
            };
            let (local_pref, med) = (attributes.local_pref.unwrap_or(0), attributes.med.unwrap_or(u32::MAX));
            let (prefix, next_hop, path) = (entry.prefix, entry.next_hop, path(&attributes.path));
            putln!(out, "{mark} {prefix}\t{next_hop}\t{local_pref}\t{med}\t{path}\t{origin}");
        }
    }
}
