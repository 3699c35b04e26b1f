//! Talking to one FRR daemon over its socket.

use crate::error::{Error, Result};
use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

/// Gives commands to one FRR daemon over its socket, as `vtysh` would, and returns the last one's output.
pub fn tell(socket: &Path, commands: &[String]) -> Result<String> {
    let failed = |error: std::io::Error| Error::io(socket, &error).about("an FRR daemon does not answer");
    let mut stream = UnixStream::connect(socket).map_err(failed)?;
    stream.set_read_timeout(Some(Duration::from_secs(30))).map_err(failed)?;
    let (mut reply, mut buffer) = (Vec::new(), [0; 8192]);
    for command in ["enable"].into_iter().chain(commands.iter().map(String::as_str)) {
        stream.write_all(format!("{command}\0").as_bytes()).map_err(failed)?;
        reply.clear();
        // A reply ends with three zero bytes and a status.
        while !matches!(reply[..], [.., 0, 0, 0, _]) {
            match stream.read(&mut buffer).map_err(failed)? {
                0 => return Err(failed(std::io::ErrorKind::UnexpectedEof.into())),
                read => reply.extend(&buffer[..read]),
            }
        }
        // 0 is success, and 1 a warning.
        if reply.split_off(reply.len() - 4)[3] > 1 {
            return Err(Error::system(format!("FRR refused `{command}`: {}", String::from_utf8_lossy(&reply).trim())));
        }
    }
    Ok(String::from_utf8_lossy(&reply).into_owned())
}

/// Loads configuration line by line, so that a line that FRR refuses is an error and not a difference.
pub fn configure(socket: &Path, text: &str) -> Result<()> {
    let lines = text.lines().map(str::trim).filter(|&line| line != "!");
    tell(socket, &["configure terminal"].into_iter().chain(lines).chain(["end"]).map(str::to_owned).collect::<Vec<_>>())
        .map(drop)
}
