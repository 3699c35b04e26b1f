//! The one way in: opening, unpacking and decoding files, within stated limits.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, bad};

/// The most that is read into memory at once, after unpacking.
pub const LARGEST_FILE: u64 = 512 << 20;
/// The most that a feed may hold, after unpacking. Feeds are streamed.
pub const LARGEST_STREAM: u64 = 16 << 30;
pub const LONGEST_LINE: usize = 1 << 20;
/// How deep files may name each other.
pub const DEEPEST_INCLUDE: usize = 16;
/// How deep elements, lists and brackets may nest.
pub const DEEPEST: usize = 64;

/// The columns that the user says hold these.
///
/// Each is a name, or in a table a number from 1. A unit may follow in brackets.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Columns {
    pub metric: Option<String>,
    pub capacity: Option<String>,
    pub delay: Option<String>,
}

impl Columns {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// Where a file came from, for the other files that it names, and what the user has said about it.
#[derive(Debug, Clone, Default)]
pub struct Provenance {
    /// What to call a network that has no name of its own.
    pub stem: String,
    /// `None` forbids reading other files.
    pub folder: Option<PathBuf>,
    pub depth: usize,
    pub columns: Columns,
    /// For a scenario: the neighbours that the network's routers are configured with.
    pub feeds: Vec<crate::model::Feed>,
}

impl Provenance {
    pub fn of(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.trim_end_matches(".gz").trim_end_matches(".bz2");
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        let stem = if is_stdin(path) { "stdin" } else { stem }.to_owned();
        Self { stem, folder: Some(path.parent().unwrap_or(Path::new("")).to_owned()), ..Self::default() }
    }

    /// Finds a file that this one names: beside it, or else in the working folder.
    pub fn locate(&self, name: &str) -> Result<PathBuf> {
        let folder =
            self.folder.as_ref().ok_or_else(|| bad!("cannot read `{name}`: this text did not come from a file"))?;
        if self.depth >= DEEPEST_INCLUDE {
            return Err(bad!(
                "files name each other more than {DEEPEST_INCLUDE} deep at `{name}`: they may form a loop"
            ));
        }
        // Only plain files: a device or a pipe could block for ever.
        [folder.join(name), PathBuf::from(name)]
            .into_iter()
            .find(|path| path.is_file())
            .ok_or_else(|| bad!("there is no file `{name}`"))
    }

    pub fn nested(&self, path: &Path) -> Self {
        Self { depth: self.depth + 1, ..Self::of(path) }
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What to call a file in messages.
pub fn display(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// A stream whose first bytes have been looked at.
pub struct Stream<'a> {
    pub head: Vec<u8>,
    pub reader: Box<dyn BufRead + Send + 'a>,
}

/// Gives back an error that came while the head was being read, once the head has been used up.
struct Failing(Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

impl<'a> Stream<'a> {
    fn peek(mut reader: impl Read + Send + 'a) -> Self {
        let mut head = Vec::new();
        let failure = reader.by_ref().take(4096).read_to_end(&mut head).err();
        let whole = io::Cursor::new(head.clone()).chain(Failing(failure)).chain(reader);
        Self { head, reader: Box::new(BufReader::with_capacity(1 << 16, whole)) }
    }

    /// Unpacks gzip and bzip2, whatever the file is called.
    pub fn new(reader: impl Read + Send + 'a) -> Self {
        let raw = Self::peek(reader);
        match raw.head[..] {
            [0x1F, 0x8B, ..] => Self::peek(flate2::bufread::MultiGzDecoder::new(raw.reader)),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => {
                Self::peek(bzip2::bufread::MultiBzDecoder::new(raw.reader))
            }
            _ => raw,
        }
    }

    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if is_stdin(path) {
            return Ok(Self::new(io::stdin()));
        }
        if path.is_dir() {
            return Err(bad!("this is a folder, not a file").in_file(path.display()));
        }
        File::open(path).map(Self::new).map_err(|error| Error::io(path, &error))
    }

    pub fn is_utf16(&self) -> bool {
        utf16(&self.head).is_some()
    }

    /// A program in C may end a line of text with its string's zero byte, as BRITE does.
    pub fn is_binary(&self) -> bool {
        let stray_zero = |pair: &[u8]| pair[0] == 0 && !matches!(pair[1], b'\n' | b'\r');
        !self.is_utf16() && self.head.windows(2).any(stray_zero)
    }

    pub fn into_text(self) -> Result<Text> {
        if self.is_binary() {
            let hint = if self.head.starts_with(b"PK") {
                "unpack the archive, or save the spreadsheet as CSV"
            } else {
                "if it is UTF-32, save it as UTF-8"
            };
            return Err(bad!("this is not a text file").hint(hint));
        }
        let mut bytes = Vec::new();
        self.reader
            .take(LARGEST_FILE + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| bad!("the file is cut off or damaged ({error})"))?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(bad!("the file holds more than {} MiB, which is the limit", LARGEST_FILE >> 20));
        }
        Ok(decode(bytes))
    }
}

/// Decoded text, with `\n` ending its lines.
pub struct Text {
    pub content: String,
    /// Set if the encoding was a guess.
    pub warning: Option<String>,
}

pub fn read_text(path: &Path) -> Result<Text> {
    Stream::open(path)?.into_text().map_err(|error| error.in_file(display(path)))
}

/// The files directly in a folder, in the order of their names.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).map_err(|error| Error::io(folder, &error))?;
    let is_shown =
        |path: &PathBuf| path.is_file() && !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".");
    let mut files: Vec<PathBuf> = entries.filter_map(|entry| Some(entry.ok()?.path())).filter(is_shown).collect();
    files.sort();
    Ok(files)
}

/// Enough of a file to guess what it is, or nothing if it cannot be read.
pub fn start_of(path: &Path) -> String {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut start));
    read.map(|_| String::from_utf8_lossy(&start).replace('\r', "")).unwrap_or_default()
}

/// UTF-16 shows by its byte-order mark, or by a zero in every other byte.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(64);
    let mostly =
        |zero: usize| units().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() * 4 > units().count() * 3;
    match bytes {
        _ if units().any(|unit| unit == [0, 0]) => None,
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ => [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|pair| mostly(pair.0)).map(|pair| pair.1),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let label = head.strip_prefix("<?xml")?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned();
    Encoding::for_label(label.as_bytes())
        .filter(|&encoding| encoding.is_ascii_compatible() && encoding != encoding_rs::UTF_8)
}

fn decode(bytes: Vec<u8>) -> Text {
    let mut warning = None;
    let mut content = match utf16(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let encoding = declared_encoding(bytes).unwrap_or_else(|| {
                let line = memchr::memchr_iter(b'\n', &bytes[..error.utf8_error().valid_up_to()]).count() + 1;
                warning = Some(format!("line {line} is not UTF-8: read the file as Latin-1 (Windows-1252)"));
                WINDOWS_1252
            });
            encoding.decode(bytes).0.into_owned()
        }),
    };
    if content.starts_with('\u{feff}') {
        content = content.trim_start_matches('\u{feff}').to_owned();
    }
    if content.contains('\r') {
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if content.contains('\0') {
        content = content.trim_end_matches('\0').replace("\0\n", "\n");
    }
    // An accent may be its own character, as macOS writes it. Composed, a name is spelled one way in every file.
    if !content.is_ascii() && !unicode_normalization::is_nfc(&content) {
        content = unicode_normalization::UnicodeNormalization::nfc(content.as_str()).collect();
    }
    content.truncate(content.trim_end_matches('\x1a').len());
    Text { content, warning }
}

/// The lines that say something, trimmed, with their numbers. `#` starts a comment line.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.split('\n').map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// Turns byte offsets into line numbers.
pub struct LineIndex(Vec<usize>);

impl LineIndex {
    pub fn of(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).collect())
    }

    pub fn line(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all("São,Bogotá\n".as_bytes()).unwrap();
        for bytes in [
            "\u{feff}São,Bogotá\r\n".as_bytes().to_vec(),
            b"S\xe3o,Bogot\xe1\r\x1a".to_vec(),
            utf16("\u{feff}São,Bogotá\r\n", u16::to_le_bytes),
            utf16("São,Bogotá\n", u16::to_be_bytes),
            packed.finish().unwrap(),
        ] {
            assert_eq!(Stream::new(&bytes[..]).into_text().unwrap().content, "São,Bogotá\n");
        }
    }

    #[test]
    fn endless_input_is_refused() {
        let error = Stream::new(io::repeat(b' ')).into_text().err().unwrap();
        assert!(error.to_string().contains("512 MiB"));
    }
}
