//! A program in a pseudo-terminal, with the screen that it draws.

use std::fs::File;
use std::io::{Read, Write};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};
use rustix::event::{PollFd, PollFlags, Timespec};

pub struct Terminal {
    /// Dropping these hangs up.
    line: Option<(Box<dyn MasterPty + Send>, File)>,
    pub child: Box<dyn Child + Send + Sync>,
    pub parser: vt100::Parser,
    /// All that the program has written.
    pub output: Vec<u8>,
}

fn size(columns: u16, rows: u16) -> PtySize {
    PtySize { rows, cols: columns, ..PtySize::default() }
}

pub fn blank(columns: u16, rows: u16) -> vt100::Parser {
    vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0)
}

impl Terminal {
    pub fn start(words: &[&str], home: &std::path::Path, (columns, rows): (u16, u16)) -> Self {
        let pair = portable_pty::native_pty_system().openpty(size(columns, rows)).unwrap();
        let mut command = CommandBuilder::from_argv(words.iter().map(Into::into).collect());
        command.cwd(home);
        command.env_clear();
        for (name, value) in [
            ("HOME", home.to_str().unwrap()),
            ("TERM", "xterm-256color"),
            ("LANG", "C.UTF-8"),
            ("PATH", "/usr/bin:/bin"),
        ] {
            command.env(name, value);
        }
        let child = pair.slave.spawn_command(command).unwrap();
        // The crate's own writer sends a newline when dropped, and its reader cannot be polled.
        #[allow(unsafe_code, reason = "duplicating a descriptor is a system call")]
        // SAFETY: the master is open until `pair` is dropped, which is after the copy is made.
        let master = unsafe { std::os::fd::BorrowedFd::borrow_raw(pair.master.as_raw_fd().unwrap()) };
        let file = master.try_clone_to_owned().unwrap().into();
        Self { line: Some((pair.master, file)), child, parser: blank(columns, rows), output: Vec::new() }
    }

    /// Takes in what comes within `wait`, and returns how many bytes that was.
    pub fn read(&mut self, wait: Duration) -> usize {
        let (file, mut bytes) = (&mut self.line.as_mut().unwrap().1, vec![0; 1 << 16]);
        let ready =
            rustix::event::poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&Timespec::try_from(wait).unwrap()));
        let count = if ready == Ok(1) { file.read(&mut bytes).unwrap_or(0) } else { 0 };
        self.parser.process(&bytes[..count]);
        self.output.extend(&bytes[..count]);
        count
    }

    /// Reads until the program has been silent for a while, and returns how many bytes came.
    pub fn drain(&mut self) -> usize {
        std::iter::repeat_with(|| self.read(Duration::from_millis(200))).take_while(|&count| count > 0).sum()
    }

    pub fn send(&mut self, keys: &str) {
        self.line.as_mut().unwrap().1.write_all(keys.as_bytes()).unwrap();
    }

    /// Sends keys, and waits for a text to be on the screen.
    #[track_caller]
    pub fn expect(&mut self, keys: &str, text: &str) {
        self.send(keys);
        let deadline = Instant::now() + Duration::from_mins(1);
        while !self.parser.screen().contents().contains(text) {
            assert!(Instant::now() < deadline, "no `{text}` after {keys:?}:\n{}", self.parser.screen().contents());
            self.read(Duration::from_millis(50));
        }
    }

    pub fn resize(&mut self, columns: u16, rows: u16) {
        self.parser = blank(columns, rows);
        self.line.as_ref().unwrap().0.resize(size(columns, rows)).unwrap();
    }

    #[track_caller]
    pub fn assert_restored(&self) {
        let (screen, modes) =
            (self.parser.screen(), rustix::termios::tcgetattr(&self.line.as_ref().unwrap().1).unwrap());
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(modes.local_modes.contains(rustix::termios::LocalModes::ISIG), "it is still in raw mode");
    }

    pub fn hang_up(&mut self) {
        self.line = None;
    }

    /// Waits for the program to end, and returns its exit status.
    #[track_caller]
    pub fn finish(&mut self) -> u32 {
        let deadline = Instant::now() + Duration::from_secs(30);
        loop {
            let status = self.child.try_wait().unwrap();
            if self.line.is_some() {
                self.drain();
            }
            if let Some(status) = status {
                return status.exit_code();
            }
            assert!(Instant::now() < deadline, "it did not end:\n{}", self.parser.screen().contents());
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = self.child.kill();
        }
    }
}
