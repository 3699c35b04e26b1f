//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of failure an [`Error`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a parameter or a request is wrong.
    Input,
    /// The operating system or another program failed.
    System,
    /// The work was cancelled, or its time ran out, before it had an answer.
    Stopped,
}

/// A failure, with the file and line that caused it where there is one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    cause: String,
    file: Option<String>,
    line: Option<usize>,
    hint: Option<String>,
}

impl Error {
    /// An error about wrong input.
    pub fn input(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn system(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::System, cause)
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details { kind, cause: cause.to_string(), file: None, line: None, hint: None }))
    }

    /// An I/O failure on `path`, without the "(os error 2)" that means nothing to a user.
    pub(crate) fn io(path: &std::path::Path, error: &std::io::Error) -> Self {
        let text = error.to_string();
        Self::system(text.split(" (os error").next().unwrap_or(&text)).in_file(path.display())
    }

    /// Sets the line, unless a more precise place is already known.
    pub(crate) fn at(mut self, line: usize) -> Self {
        if self.0.file.is_none() && line > 0 {
            self.0.line.get_or_insert(line);
        }
        self
    }

    /// Sets the file, unless the error came from a file that this one includes.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn hint(mut self, hint: impl fmt::Display) -> Self {
        self.0.hint = Some(hint.to_string());
        self
    }

    /// Puts what was being read before the cause.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.cause = format!("{subject}: {}", self.0.cause);
        self
    }

    /// Hints at the nearest of `known` when `given` looks like a slip of the finger.
    pub(crate) fn suggest<'a>(self, given: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let given = given.to_lowercase();
        let scored =
            known.into_iter().take(20_000).map(|name| (strsim::jaro_winkler(&given, &name.to_lowercase()), name));
        match scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, name)) => self.hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// What sort of failure this is.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault.
    #[must_use]
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, file, line, hint, .. } = &*self.0;
        match (file, line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(cause)?;
        hint.iter().try_for_each(|hint| write!(f, "\n  hint: {hint}"))
    }
}

impl std::error::Error for Error {}

/// Builds an input error from a format string.
macro_rules! bad {
    ($($arg:tt)*) => { $crate::error::Error::input(format_args!($($arg)*)) };
}
pub(crate) use bad;

/// Adds the line to the error of a result.
pub(crate) trait AtLine {
    fn at(self, line: usize) -> Self;
}

impl<T> AtLine for Result<T> {
    fn at(self, line: usize) -> Self {
        self.map_err(|error| error.at(line))
    }
}
