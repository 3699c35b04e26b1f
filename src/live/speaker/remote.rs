//! The socket on which the lab takes a speaker through the stages and reads its routes: a line in, and JSON out.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::IpAddr;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Question {
    Health,
    Routes,
    /// Go on to this stage, counted from 0.
    Stage(usize),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RouteInUse {
    pub prefix: String,
    pub next_hop: IpAddr,
    pub path: String,
    pub local_pref: u32,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Answer {
    pub sessions_up: usize,
    /// Grows with all that it hears and decides.
    pub version: u64,
    /// Each prefix's best first.
    pub routes: Vec<RouteInUse>,
}

pub fn ask(socket: &Path, question: Question) -> Result<Answer> {
    let exchange = || -> io::Result<Answer> {
        let mut stream = UnixStream::connect(socket)?;
        stream.set_read_timeout(Some(Duration::from_secs(30)))?;
        stream.write_all(format!("{}\n", serde_json::to_string(&question)?).as_bytes())?;
        Ok(serde_json::from_reader(BufReader::new(stream))?)
    };
    exchange().map_err(|error| Error::io(socket, &error).about("a speaker does not answer"))
}

pub(super) fn answer(listener: &UnixListener, reply: impl FnOnce(Question) -> Answer) -> io::Result<()> {
    let ((mut stream, _), mut line) = (listener.accept()?, String::new());
    stream.set_nonblocking(false)?;
    stream.set_read_timeout(Some(Duration::from_secs(1)))?;
    stream.set_write_timeout(Some(Duration::from_secs(1)))?;
    BufReader::new((&stream).take(100)).read_line(&mut line)?;
    stream.write_all(&serde_json::to_vec(&reply(serde_json::from_str(&line)?))?)
}
