//! A shell that is process 1 of new network, mount and process namespaces.
//!
//! It reads its commands from a pipe. However routelab ends, the pipe closes, the shell exits, and the kernel ends all
//! that it started. The namespaces have no link to the host's network.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::text::shell_word;

const END: &str = "@@routelab-status ";

pub struct Sandbox {
    shell: Child,
    output: Receiver<String>,
    folder: tempfile::TempDir,
}

impl Sandbox {
    pub fn new() -> Result<Self> {
        // A socket's path must be short, and /run and /var/tmp are about to be hidden.
        let folder = tempfile::Builder::new()
            .prefix("routelab-lab-")
            .tempdir_in("/tmp")
            .map_err(|error| Error::io(Path::new("/tmp"), &error))?;
        let (reader, writer) = std::io::pipe().map_err(Error::system)?;
        let mut command = Command::new("unshare");
        command.args((!rustix::process::geteuid().is_root()).then_some("--map-root-user"));
        command.args(["--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc", "sh"]).process_group(0);
        command.stdin(Stdio::piped()).stdout(writer.try_clone().map_err(Error::system)?).stderr(writer);
        let shell = command
            .spawn()
            .map_err(|error| Error::system(format!("cannot run unshare: {error}")).hint("install util-linux"))?;
        drop(command);
        let (sender, output) = channel();
        std::thread::spawn(move || {
            BufReader::new(reader)
                .split(b'\n')
                .map_while(std::io::Result::ok)
                .try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        let mut sandbox = Self { shell, output, folder };
        let dir = shell_word(sandbox.path().to_string_lossy());
        let prelude = format!(
            "PATH=$PATH:/usr/sbin:/sbin; lab={dir}; trap '' PIPE; trap 'kill -9 -1; rm -rf \"$lab\"' EXIT\ninside() {{ ns=$1; shift; nsenter --net=/run/netns/$ns \"$@\"; }}\n"
        );
        // FRR insists that its user is in the group frrvty.
        let setup = "printf 'root:x:0:\\nfrrvty:x:0:root\\n' > \"$lab/group\"; mount --bind \"$lab/group\" /etc/group; mount -t tmpfs tmpfs /run; mount -t tmpfs tmpfs /var/tmp";
        sandbox.send(&prelude);
        sandbox
            .run(setup, &Control::default())
            .map_err(|error| error.hint("the lab needs root, or a kernel that allows user namespaces"))?;
        Ok(sandbox)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// A shell that has died shows when its output ends.
    fn send(&mut self, text: &str) {
        let _ = self.shell.stdin.as_mut().map(|stdin| stdin.write_all(text.as_bytes()));
    }

    /// Runs a script until its first failure. Returns whether there was none, and what it printed.
    pub fn try_run(&mut self, script: &str, control: &Control) -> Result<(bool, String)> {
        self.send(&format!("(set -e\n{script}\n) </dev/null 2>&1\necho \"{END}$?\"\n"));
        let mut printed = String::new();
        loop {
            match self.output.recv_timeout(Duration::from_millis(50)) {
                Ok(line) => match line.split_once(END) {
                    Some((rest, status)) => return Ok((status == "0", printed + rest)),
                    None => printed.extend([&line, "\n"]),
                },
                Err(RecvTimeoutError::Timeout) => control.check()?,
                Err(RecvTimeoutError::Disconnected) => return Ok((false, printed)),
            }
        }
    }

    pub fn run(&mut self, script: &str, control: &Control) -> Result<()> {
        self.output(script, control).map(drop)
    }

    pub fn output(&mut self, script: &str, control: &Control) -> Result<String> {
        match self.try_run(script, control)? {
            (true, printed) => Ok(printed),
            (false, printed) => Err(Error::system(format!("the lab failed: {}", printed.trim()))),
        }
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        // Closing the pipe ends an idle shell, and with it the namespaces. A busy one is killed through unshare.
        self.shell.stdin = None;
        let exited = (0..100).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            !matches!(self.shell.try_wait(), Ok(None))
        });
        if !exited {
            let _ = self.shell.kill();
            let _ = self.shell.wait();
            while self.output.recv_timeout(Duration::from_secs(2)).is_ok() {}
        }
    }
}
