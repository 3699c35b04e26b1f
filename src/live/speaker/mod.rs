//! One router of a network as a real BGP speaker: its sockets, and the loop that serves them.

mod connection;
mod contact;
#[cfg(any(test, fuzzing))]
pub mod drill;
mod kernel;
#[cfg_attr(not(target_os = "linux"), path = "no_netlink.rs")]
mod netlink;
pub mod remote;
mod sessions;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Write};
use std::net::{IpAddr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use socket2::{Domain, Socket, Type};

pub use self::connection::State;
pub use self::contact::{Settings, place, port_addresses};
pub use self::netlink::PROTOCOL;
pub use self::sessions::Counts;

use self::connection::Connection;
use self::kernel::Kernel;
use self::remote::{Answer, Question, RouteInUse};
use self::sessions::{End, OURS, Sessions, THEIRS};
use crate::bgp::Simulation;
use crate::bgp::station::{Snapshot, Station};
use crate::error::{Error, Result, bad};
use crate::model::{Asn, RouterId, flat_path_text};

/// The longest that [`Speaker::turn`] waits.
const TURN: Duration = Duration::from_millis(100);
/// A connection that has ended is kept so long, since closing it with bytes unread could destroy its NOTIFICATION.
const LINGER: Duration = Duration::from_secs(1);
const MOST_LINGERING: usize = 64;
const STRANGERS_SAID: u64 = 5;

/// How a session stands.
#[derive(Debug, Clone)]
pub struct Standing {
    pub name: String,
    pub address: IpAddr,
    pub asn: Asn,
    pub state: State,
    pub routes: usize,
    pub counts: Counts,
    /// The last thing that happened to it.
    pub trouble: String,
}

#[derive(Debug)]
pub struct Speaker {
    sessions: Sessions<TcpStream>,
    listeners: Vec<TcpListener>,
    kernel: Option<Kernel>,
    is_kernel_behind: bool,
    record: Option<(PathBuf, File)>,
    remote: Option<UnixListener>,
    lingering: Vec<(Connection<TcpStream>, Instant)>,
    /// Connections from addresses that are no neighbour's.
    pub strangers: u64,
}

fn socket_for(place: SocketAddr) -> io::Result<Socket> {
    let socket = Socket::new(Domain::for_address(place), Type::STREAM, None)?;
    socket.set_nonblocking(true)?;
    socket.set_tcp_nodelay(true)?;
    Ok(socket)
}

fn listen(place: SocketAddr) -> Result<TcpListener> {
    let listen = || {
        let socket = socket_for(place)?;
        socket.set_reuse_address(true)?;
        place.is_ipv6().then(|| socket.set_only_v6(true)).transpose()?;
        socket.bind(&place.into()).and_then(|()| socket.listen(128)).map(|()| socket.into())
    };
    listen().map_err(|error: io::Error| {
        let cannot = Error::system(format!("cannot listen on {place}: {error}"));
        if error.kind() == io::ErrorKind::PermissionDenied {
            cannot.hint("a port above 1023 needs no root")
        } else {
            cannot
        }
    })
}

fn call(place: SocketAddr, source: Option<IpAddr>) -> Result<TcpStream, String> {
    let socket = socket_for(place).map_err(|error| error.to_string())?;
    if let Some(source) = source {
        let bound = socket.bind(&SocketAddr::new(source, 0).into());
        bound.map_err(|_| format!("not called, since this host does not have the address {source}"))?;
    }
    match socket.connect(&place.into()) {
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => Err(error.to_string()),
        _ => Ok(socket.into()),
    }
}

impl Speaker {
    pub fn new(simulation: Simulation, router: RouterId, settings: Settings) -> Result<Self> {
        let name = simulation.network().name_of(router).to_owned();
        let (station, contacts) = contact::prepare(simulation, router, &settings)?;
        if contacts.is_empty() && !settings.installs {
            return Err(bad!("{name} has no BGP neighbour"));
        }
        let listeners = settings.listen.iter().copied().map(listen).collect::<Result<_>>()?;
        let (installs, mut sessions) = (settings.installs, Sessions::new(station, contacts, settings, Instant::now()));
        let kernel = installs.then(|| Kernel::open(&mut sessions.news)).transpose()?;
        let (record, remote, lingering) = Default::default();
        Ok(Self { sessions, listeners, kernel, is_kernel_behind: false, record, remote, lingering, strangers: 0 })
    }

    /// Adds to the file, so that starting again loses nothing.
    pub fn record_in(&mut self, path: &Path) -> Result<()> {
        let file = File::options().create(true).append(true).open(path).map_err(|error| Error::io(path, &error))?;
        (self.record, self.sessions.journal) = (Some((path.to_owned(), file)), Some(Vec::new()));
        Ok(())
    }

    pub fn answer_on(&mut self, path: &Path) -> Result<()> {
        let listener = UnixListener::bind(path).and_then(|listener| listener.set_nonblocking(true).map(|()| listener));
        listener.map(|listener| self.remote = Some(listener)).map_err(|error| Error::io(path, &error))
    }

    /// Where it does otherwise than the file says.
    pub fn notes(&self) -> Vec<String> {
        let Station { simulation, router, .. } = self.station();
        let own = &simulation.network().routers[*router];
        let notes = [
            (simulation.stages() > 1 && self.remote.is_none(), "the scenario's events are not played"),
            (!own.bgp.aggregates.is_empty(), "aggregates are announced as the simulator finds them, whatever is heard"),
            (
                own.bgp.checks_networks || !own.redistribute.is_empty(),
                "its own routes come from the file's table, not the kernel's",
            ),
        ];
        notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect()
    }

    pub fn station(&self) -> &Station {
        &self.sessions.station
    }

    /// All that the neighbour at this place among the [`Self::standings`] has sent.
    pub fn heard_from(&self, at: usize) -> Snapshot {
        self.station().snapshot(Some(self.sessions.all[at].contact.id))
    }

    pub fn installed(&self) -> Option<(usize, usize)> {
        self.kernel.as_ref().map(Kernel::installed)
    }

    pub fn standings(&self) -> Vec<Standing> {
        let standing = |session: &sessions::Session<_>| Standing {
            name: session.contact.name.clone(),
            address: session.contact.place.ip(),
            asn: session.contact.asn,
            state: session.state,
            routes: self.station().routes_from(session.contact.id),
            counts: session.counts,
            trouble: session.trouble.clone(),
        };
        self.sessions.all.iter().map(standing).collect()
    }

    fn call_neighbours(&mut self, now: Instant) {
        for at in 0..self.sessions.all.len() {
            let (place, source) = (self.sessions.all[at].contact.place, self.sessions.all[at].contact.source);
            match self.sessions.takes_turn_to_call(at, now).then(|| call(place, source)) {
                Some(Ok(stream)) => self.sessions.attach(at, OURS, stream, source.unwrap_or(place.ip()), now),
                Some(Err(trouble)) => self.sessions.note_trouble(at, trouble),
                None => {}
            }
        }
    }

    fn accept(&mut self, now: Instant) {
        let callers: Vec<_> =
            self.listeners.iter().flat_map(|one| std::iter::from_fn(|| one.accept().ok()).take(64)).collect();
        for (stream, caller) in callers {
            let Some(at) = self.sessions.all.iter().position(|session| session.contact.place.ip() == caller.ip())
            else {
                self.strangers += 1;
                let refusal = || format!("refused {}, which is no neighbour", caller.ip());
                self.sessions.news.extend((self.strangers <= STRANGERS_SAID).then(refusal));
                continue;
            };
            let local = stream.set_nonblocking(true).and(stream.set_nodelay(true)).and(stream.local_addr());
            if let (Ok(local), true) = (local, self.sessions.answers(at, now)) {
                self.sessions.attach(at, THEIRS, stream, local.ip(), now);
            }
        }
    }

    /// Returns the connections that have something to read, or that have been made or refused.
    fn wait(&self, now: Instant) -> Vec<(usize, usize)> {
        let (mut places, mut watched) = (Vec::new(), Vec::new());
        for (at, session) in self.sessions.all.iter().enumerate() {
            for (side, connection) in session.connections.iter().enumerate() {
                let Some(Connection { stream, state, outbox, .. }) = connection else { continue };
                let writes = *state == State::Connect || !outbox.is_empty();
                watched.push(PollFd::new(stream, if writes { PollFlags::IN | PollFlags::OUT } else { PollFlags::IN }));
                places.push((at, side, *state == State::Connect));
            }
        }
        watched.extend(self.listeners.iter().map(|listener| PollFd::new(listener, PollFlags::IN)));
        watched.extend(self.remote.iter().map(|listener| PollFd::new(listener, PollFlags::IN)));
        let due = self.sessions.due(now).into_iter().chain(self.is_kernel_behind.then_some(now)).min();
        let longest = due.map_or(TURN, |due| due.saturating_duration_since(now).min(TURN));
        // A signal interrupts it, and is then the caller's to see.
        let _ = rustix::event::poll(&mut watched, Timespec::try_from(longest).ok().as_ref());
        let is_ready =
            |flags: PollFlags, is_opening: bool| !flags.is_empty() && (is_opening || flags != PollFlags::OUT);
        places
            .into_iter()
            .zip(watched)
            .filter(|(place, fd)| is_ready(fd.revents(), place.2))
            .map(|(at, _)| (at.0, at.1))
            .collect()
    }

    fn serve(&mut self, at: usize, side: usize, now: Instant) {
        let Some(Connection { stream, state, .. }) = &self.sessions.all[at].connections[side] else { return };
        if *state != State::Connect {
            return self.sessions.read(at, side, now);
        }
        match stream.take_error().and_then(|error| error.map_or_else(|| stream.local_addr(), Err)) {
            Ok(local) => self.sessions.greet(at, side, local.ip(), now),
            Err(error) => self.sessions.end(at, side, End::Broken(error.to_string()), now),
        }
    }

    fn fill_kernel(&mut self, now: Instant) {
        let Some(kernel) = &mut self.kernel else { return };
        let (is_behind, have_links_changed) = kernel.work(&mut self.sessions.station, &mut self.sessions.news, now);
        self.is_kernel_behind = is_behind;
        for at in (0..self.sessions.all.len()).take_while(|_| have_links_changed) {
            let contact = &self.sessions.all[at].contact;
            if contact.is_direct && !contact.place.ip().is_loopback() && !kernel.reaches(contact.place.ip()) {
                for side in [OURS, THEIRS] {
                    self.sessions.end(at, side, End::Broken("its link is down".to_owned()), now);
                }
            }
        }
    }

    fn reply(sessions: &mut Sessions<TcpStream>, question: Question) -> Answer {
        let mut answer = Answer::default();
        match question {
            Question::Health => {}
            Question::Stage(stage) => sessions.station.enter_stage(stage),
            Question::Routes => {
                let Snapshot { routes, rows } = sessions.station.snapshot(None);
                answer.routes.extend(rows.into_iter().map(|(prefix, at)| {
                    let (next_hop, attributes) = (routes[at as usize].next_hop, &routes[at as usize].attributes);
                    let (path, local_pref) = (flat_path_text(&attributes.path), attributes.local_pref.unwrap_or(0));
                    RouteInUse { prefix: prefix.to_string(), next_hop, path, local_pref }
                }));
            }
        }
        let sessions_up = sessions.all.iter().filter(|session| session.state == State::Established).count();
        Answer { sessions_up, version: sessions.station.version, ..answer }
    }

    fn see_off(&mut self, now: Instant) {
        self.lingering.extend(self.sessions.ended.drain(..).map(|connection| (connection, now + LINGER)));
        self.lingering.drain(..self.lingering.len().saturating_sub(MOST_LINGERING));
        self.lingering.retain_mut(|(connection, until)| {
            let had_words = !connection.outbox.is_empty();
            connection.inbox.clear();
            let is_open = connection.flush(now).and_then(|()| connection.fill()).is_ok();
            if had_words && connection.outbox.is_empty() {
                // It may be gone already.
                let _ = connection.stream.shutdown(Shutdown::Write);
            }
            is_open && now < *until
        });
    }

    fn write_record(&mut self) -> Result<()> {
        let (Some((path, file)), Some(journal)) = (&mut self.record, &mut self.sessions.journal) else { return Ok(()) };
        file.write_all(&std::mem::take(journal)).map_err(|error| Error::io(path, &error))
    }

    /// Waits a moment for something to do, and does it. Returns what the user should be told.
    pub fn turn(&mut self) -> Result<Vec<String>> {
        self.call_neighbours(Instant::now());
        for (at, side) in self.wait(Instant::now()) {
            self.serve(at, side, Instant::now());
        }
        let now = Instant::now();
        self.accept(now);
        if let Some(listener) = &self.remote {
            // Mostly nobody is asking, and one who fails finds out itself.
            let _ = remote::answer(listener, |question| Self::reply(&mut self.sessions, question));
        }
        self.fill_kernel(now);
        self.sessions.tend_all(now);
        self.see_off(now);
        self.write_record().map(|()| std::mem::take(&mut self.sessions.news))
    }

    /// Tells the neighbours, and takes its routes out of the kernel.
    pub fn stop(mut self) -> Result<()> {
        self.sessions.end_all(Instant::now());
        self.see_off(Instant::now());
        let cleared = self.kernel.as_mut().map(Kernel::clear).transpose();
        while !self.lingering.is_empty() {
            std::thread::sleep(Duration::from_millis(5));
            self.see_off(Instant::now());
        }
        self.write_record().and(cleared).map(drop)
    }
}
