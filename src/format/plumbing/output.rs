//! The one way out: atomic writes.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::{input, router_text};
use crate::error::{Error, Result, bad};

/// A router's configuration may be the only copy, and what would replace it has none of its secrets.
pub fn refuse_configuration(path: &Path) -> Result<()> {
    let is_small = path.metadata().is_ok_and(|file| file.is_file() && file.len() < 64 << 20);
    if is_small && input::read_text(path).is_ok_and(|text| router_text::is_anothers(&text.content)) {
        let error = bad!("this is a router's configuration, and those are never written over");
        return Err(error.hint("choose another name or folder").in_file(path.display()));
    }
    Ok(())
}

/// Writes beside `path` and renames, so that a reader or a crash sees the old file or the new, never a part.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    refuse_configuration(path)?;
    let attempt = || {
        // A link stays a link, and its target is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&mut fs::OpenOptions::new().write(true).open(path)?);
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let draft = tempfile::Builder::new()
            .prefix(".routelab-")
            .permissions(fs::Permissions::from_mode(0o666))
            .tempfile_in(folder);
        let draft = draft.map_err(|error| io::Error::from(error.kind()))?;
        let mut writer = BufWriter::new(draft.as_file());
        if has_extension(path, "gz") {
            let mut packer = flate2::write::GzEncoder::new(&mut writer, flate2::Compression::default());
            fill(&mut packer)?;
            packer.finish()?;
        } else {
            fill(&mut writer)?;
        }
        writer.into_inner()?.sync_all()?;
        if let Some(old) = existing {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.persist(target).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|error| Error::io(path, &error))
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    write_with(path, |out| out.write_all(text.as_bytes()))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Error::io(path, &error))
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((fs::metadata(a), fs::metadata(b)), (Ok(a), Ok(b)) if a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

/// Letters, digits, hyphens and underscores only, for file names and host names.
pub fn slug(name: &str) -> String {
    let name: String = name.chars().map(crate::text::unaccented).collect();
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let slug: String = crate::text::join(words, "-").chars().take(48).collect();
    if slug.is_empty() { "unnamed".to_owned() } else { slug }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("net.toml");
        write(&path, "old").unwrap();
        assert!(write_with(&path, |out| out.write_all(b"new").and(Err(io::Error::other("disk full")))).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
