//! The real terminal: taking it, giving it back, and the main loop.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::style::Print;
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{clipboard, cursor, execute};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use rustix::event::{PollFd, PollFlags};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithRawSiginfo;

use super::screen::Screen;
use super::{App, Options};
use crate::control::contain_panic;
use crate::error::{Error, Result, bad};
use crate::report::locale_is_utf8;
use crate::text::count;
use crate::tui::documents::recovery;
use crate::tui::files::text;
use crate::tui::input::action::Action;
use crate::tui::input::keymap::{self, Keymap};
use crate::tui::pane::jobs::Wake;
use crate::tui::part::{Terminal, Text};
use crate::tui::workspace::Workspace;

/// What wakes the main loop.
#[derive(Debug)]
pub enum Message {
    Input(Event),
    /// The keys so far are all sent, and no more are read until this is answered. So an editor gets all of its own.
    Waiting(Sender<()>),
    /// A job has ended.
    Wake,
    Suspend,
    /// The terminal has gone, or the process was told to end.
    End,
}

/// Clicks and drags only. Crossterm's own mode reports every movement, which would wake an idle program.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1002h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1002l\x1b[?1000l";
/// How long a frame waits for quick work.
const PATIENCE: Duration = Duration::from_millis(8);
const KEYS_A_FRAME: usize = 64;
const PROGRESS_TICK: Duration = Duration::from_millis(120);

fn take(mouse: bool) -> io::Result<()> {
    terminal::enable_raw_mode()?;
    let mouse = if mouse { MOUSE_ON } else { "" };
    execute!(io::stdout(), EnterAlternateScreen, cursor::Hide, EnableBracketedPaste, Print(mouse))
}

/// Errors are ignored, since the terminal may be gone.
fn give_back() {
    let _ = execute!(io::stdout(), Print(MOUSE_OFF), DisableBracketedPaste, cursor::Show, LeaveAlternateScreen);
    let _ = terminal::disable_raw_mode();
}

/// Stops the whole job, as the terminal would have on Ctrl-Z. The kernel declines if no shell is there to wake it.
#[allow(unsafe_code, reason = "setting a signal's action is a system call that no crate of ours wraps")]
fn suspend() -> io::Result<()> {
    // SAFETY: a zeroed `sigaction` is valid, and each call gets pointers to ones that outlive it. The handler that is put
    // back is the one that was there.
    let failed = unsafe {
        let [mut ours, mut plain]: [libc::sigaction; 2] = std::mem::zeroed();
        // The others are stopped first. Our own signal comes by `raise`, which has acted before it returns.
        plain.sa_sigaction = libc::SIG_IGN;
        if libc::sigaction(SIGTSTP, &raw const plain, &raw mut ours) != 0 {
            return Err(io::Error::last_os_error());
        }
        libc::kill(0, SIGTSTP);
        libc::signal(SIGTSTP, libc::SIG_DFL);
        libc::raise(SIGTSTP);
        libc::sigaction(SIGTSTP, &raw const ours, std::ptr::null_mut()) != 0
    };
    if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// Whether the user's editor has the terminal, and with it the signals that keys make.
static IS_LENT: AtomicBool = AtomicBool::new(false);

/// Sends the keys that have come together, and waits to be told to go on.
fn pass_on_keys(sender: &Sender<Message>) -> Option<()> {
    let mut events = vec![crossterm::event::read().ok()?];
    while events.len() < KEYS_A_FRAME && crossterm::event::poll(Duration::ZERO).ok()? {
        events.push(crossterm::event::read().ok()?);
    }
    let (go_on, told) = mpsc::channel();
    events
        .into_iter()
        .map(Message::Input)
        .chain([Message::Waiting(go_on)])
        .try_for_each(|message| sender.send(message))
        .ok()?;
    told.recv().ok()
}

/// `code` is the signal's `si_code`, which is positive unless a process sent it.
fn message_of(signal: i32, code: i32) -> Option<Message> {
    match signal {
        SIGTSTP if IS_LENT.load(Ordering::Relaxed) => {
            // The editor has been stopped, and the shell takes over only if this stops too.
            let _ = signal_hook::low_level::emulate_default_handler(SIGTSTP);
            None
        }
        // In raw mode keys make no signals. So one from the terminal was for the editor, which may be gone by now.
        SIGINT | SIGQUIT if code > 0 || IS_LENT.load(Ordering::Relaxed) => None,
        SIGTSTP => Some(Message::Suspend),
        _ => Some(Message::End),
    }
}

fn lend_to_editor(app: &mut App, text: Text) -> io::Result<()> {
    give_back();
    IS_LENT.store(true, Ordering::Relaxed);
    let edited = text::run_editor(text);
    IS_LENT.store(false, Ordering::Relaxed);
    // The text is taken in first, so that it is among what is recovered if the terminal has gone.
    let commands = edited.and_then(|edited| text::take_back(edited, &app.context()));
    app.obey(commands);
    take(app.look.mouse)
}

/// Starts the threads that wait for keys, signals and the terminal's end.
fn listen(sender: &Sender<Message>) -> io::Result<()> {
    let mut signals = SignalsInfo::<WithRawSiginfo>::new([SIGHUP, SIGTERM, SIGINT, SIGQUIT, SIGTSTP])?;
    let [keys, signalled, hung_up] = [(); 3].map(|()| sender.clone());
    // The first poll installs the handler for resizing, which has to be there before the first frame.
    crossterm::event::poll(Duration::ZERO)?;
    std::thread::spawn(move || {
        while pass_on_keys(&keys).is_some() {}
        keys.send(Message::End)
    });
    std::thread::spawn(move || {
        let mut messages = signals.forever().filter_map(|signal| message_of(signal.si_signo, signal.si_code));
        messages.try_for_each(|message| signalled.send(message))
    });
    // On a closed terminal crossterm's reader spins and never returns, and SIGHUP does not always come.
    std::thread::spawn(move || {
        let stdin = io::stdin();
        while rustix::event::poll(&mut [PollFd::new(&stdin, PollFlags::HUP)], None) == Err(rustix::io::Errno::INTR) {}
        hung_up.send(Message::End)
    });
    Ok(())
}

/// A frame goes out in one write, so that it is not seen half drawn.
fn draw(app: &mut App, screen: &mut Screen) -> io::Result<()> {
    let (columns, rows) = terminal::size()?;
    let (mut frame, mut bytes) = (Buffer::empty(Rect::new(0, 0, columns, rows)), Vec::new());
    app.draw(&mut frame);
    screen.show(frame, &mut bytes)?;
    io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush())
}

/// Returns whether the user chose to quit.
fn main_loop(app: &mut App, messages: &Receiver<Message>) -> io::Result<bool> {
    // Keys that were typed ahead of an editor were meant for it.
    let (mut screen, mut drops_keys) = (Screen::default(), false);
    loop {
        for request in std::mem::take(&mut app.requests) {
            match request {
                Terminal::Quit => return Ok(true),
                Terminal::Mouse(on) => execute!(io::stdout(), Print(if on { MOUSE_ON } else { MOUSE_OFF }))?,
                Terminal::Copy(text) => execute!(io::stdout(), clipboard::CopyToClipboard::to_clipboard_from(text))?,
                Terminal::Edit(text) => {
                    lend_to_editor(app, text)?;
                    screen.forget();
                    drops_keys = true;
                }
                Terminal::Suspend | Terminal::Redraw => {
                    give_back();
                    if request == Terminal::Suspend {
                        suspend()?;
                    }
                    take(app.look.mouse)?;
                    screen.forget();
                }
            }
        }
        let (steps, next_step) = app.in_workspace(app.open, Workspace::play_on);
        app.obey(Ok(steps));
        app.settle(Some(Instant::now() + PATIENCE));
        draw(app, &mut screen)?;
        let tick = next_step.into_iter().chain(app.jobs.any_is_running().then_some(PROGRESS_TICK)).min();
        let first = match tick.map_or_else(|| messages.recv().map_err(Into::into), |tick| messages.recv_timeout(tick)) {
            Ok(message) => message,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return Ok(false),
        };
        // Keys that came together are applied together, each on the state that the one before left.
        for message in [first].into_iter().chain(messages.try_iter().take(KEYS_A_FRAME)) {
            app.settle(Some(Instant::now() + PATIENCE));
            match message {
                Message::Input(Event::Resize(..)) => screen.forget(),
                Message::Input(_) if drops_keys => {}
                Message::Waiting(go_on) => {
                    drops_keys = false;
                    // A failed send means that the reader has ended, which it says itself.
                    let _ = go_on.send(());
                }
                Message::Input(event) => app.handle(&event),
                Message::Wake => {}
                Message::Suspend => app.requests.push(Terminal::Suspend),
                Message::End => return Ok(false),
            }
            if !app.requests.is_empty() {
                break;
            }
        }
    }
}

/// A failed send means that the loop has ended.
pub(super) fn waking(sender: Sender<Message>) -> Wake {
    Arc::new(move || drop(sender.send(Message::Wake)))
}

pub fn explore(options: &Options) -> Result<()> {
    let keymap = Keymap::load(options.keymap.as_deref().or(keymap::users_file().as_deref()))?;
    if !io::stdin().is_terminal()
        || !io::stdout().is_terminal()
        || std::env::var("TERM").is_ok_and(|term| term == "dumb")
    {
        return Err(bad!("the explorer needs a terminal, and there is none")
            .hint("use `ssh -t`, or the subcommands that `routelab --help` lists"));
    }
    let (sender, messages) = mpsc::channel();
    let mut app = App::new(options, keymap, waking(sender.clone()));
    app.look.ascii |= !locale_is_utf8();
    app.look.colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let recovered = recovery::list();
    if !recovered.is_empty() {
        let (networks, filter) = (count(recovered.len(), "network"), app.key(Action::Filter));
        app.status = format!("Unsaved work on {networks} was kept: {filter}recovered lists it.").into();
        app.library.add_recovered(recovered);
    }
    run(app, &sender, &messages)
}

/// Takes the terminal, and gives it back however the app ends.
pub(super) fn run(mut app: App, sender: &Sender<Message>, messages: &Receiver<Message>) -> Result<()> {
    // A panic is reported as an error, by its job or below, and must not scribble on the screen meanwhile.
    std::panic::set_hook(Box::new(|_| {}));
    let ended = contain_panic(|| {
        take(app.look.mouse)
            .and_then(|()| listen(sender))
            .and_then(|()| main_loop(&mut app, messages))
            .map_err(|error| Error::system(format!("the terminal failed: {error}")))
    });
    // Saving comes before anything that writes to the terminal, which may block.
    let kept = if ended == Ok(true) { Ok(()) } else { recovery::keep(&app.shared.tabs) };
    app.jobs.cancel_all();
    give_back();
    // A lab needs a moment to take down its routers.
    let deadline = Instant::now() + Duration::from_millis(400);
    while app.jobs.any_is_running() && Instant::now() < deadline {
        let _ = messages.recv_timeout(PATIENCE);
        app.jobs.forget_ended();
    }
    kept.and(ended.map(drop))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_key_that_ended_the_editor_does_not_end_the_explorer_however_late_it_is_heard() {
        for signal in [SIGINT, SIGQUIT] {
            assert!(message_of(signal, libc::SI_KERNEL).is_none());
            assert!(matches!(message_of(signal, libc::SI_USER), Some(Message::End)));
        }
    }
}
