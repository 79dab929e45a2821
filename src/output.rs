//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufWriter, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, Mode, OFlags};
use tempfile::TempPath;

use crate::error::{Error, IoContext, Result};
use crate::storage::Workspace;

/// A file under construction. Until [`commit`](Self::commit) an older file of its name stays whole.
#[derive(Debug)]
pub(crate) struct OutputFile {
    file: File,
    /// The name as the caller gave it, for messages.
    name: PathBuf,
    ending: Ending,
}

#[derive(Debug)]
enum Ending {
    /// The file has no name yet, so even SIGKILL leaves nothing behind.
    Link { target: PathBuf },
    /// The file has a hidden name, on file systems without `O_TMPFILE`.
    Rename { hidden: TempPath, target: PathBuf },
    /// The target is a pipe or a device, which gets a copy of the finished file.
    Copy,
    /// The file is scratch, and lasts as long as its [`ScratchPath`].
    Discard,
}

/// A path by which a scratch file without a name can be opened, for as long as this value lives.
pub(crate) struct ScratchPath {
    _file: File,
    path: PathBuf,
}

impl AsRef<Path> for ScratchPath {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

impl OutputFile {
    /// Starts a file that will be called `name`; `-` is standard output. Fails at once if the
    /// directory cannot be written, or if the file is one of `inputs`.
    pub(crate) fn create(name: &Path, inputs: &[&Path]) -> Result<Self> {
        refuse_overwriting(name, inputs)?;
        let (file, ending) = start(name).context(|| format!("cannot write {}", name.display()))?;
        Ok(Self { file, name: name.to_owned(), ending })
    }

    /// Starts a file in the scratch directory, for a result that only this process will read.
    pub(crate) fn scratch(workspace: &Workspace) -> Result<(Self, ScratchPath)> {
        let file = workspace.scratch_file()?;
        let name = PathBuf::from(format!("a scratch file in {}", workspace.temp_dir().display()));
        let kept = file.try_clone().context(|| format!("cannot open {}", name.display()))?;
        let path = ScratchPath { path: descriptor_path(&kept), _file: kept };
        Ok((Self { file, name, ending: Ending::Discard }, path))
    }

    /// Writes the whole file through a buffer, and commits it.
    pub(crate) fn write_with(self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let mut writer = BufWriter::with_capacity(1 << 18, &self.file);
        write(&mut writer)?;
        writer.flush().context(|| self.context())?;
        drop(writer);
        self.commit()
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// What to say when a write fails.
    pub(crate) fn context(&self) -> String {
        format!("cannot write {}", self.name.display())
    }

    /// Gives the finished file its name.
    pub(crate) fn commit(self) -> Result<()> {
        let context = self.context();
        self.finish().context(|| context)
    }

    fn finish(mut self) -> io::Result<()> {
        // A network file system reports a full disk or quota when a descriptor closes, which Rust
        // ignores; there the hidden name is in use, and a sync reports it instead.
        match self.ending {
            Ending::Link { target } => link(&self.file, &target),
            Ending::Rename { hidden, target } => {
                self.file.sync_all()?;
                Ok(hidden.persist(target)?)
            }
            Ending::Discard => Ok(()),
            Ending::Copy => {
                self.file.rewind()?;
                if is_standard_stream(&self.name) {
                    io::copy(&mut self.file, &mut io::stdout().lock())?;
                    io::stdout().flush()
                } else {
                    io::copy(&mut self.file, &mut OpenOptions::new().append(true).open(&self.name)?)
                        .map(drop)
                }
            }
        }
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

fn refuse_overwriting(output: &Path, inputs: &[&Path]) -> Result<()> {
    let identity = |path: &Path| {
        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some((file.dev(), file.ino()))
    };
    let Some(existing) = identity(output).filter(|_| !is_standard_stream(output)) else {
        return Ok(());
    };
    for &input in inputs {
        let path = if is_standard_stream(input) { Path::new("/dev/stdin") } else { input };
        if identity(path) == Some(existing) {
            let (output, input) = (output.display(), input.display());
            return Err(Error::Usage(format!(
                "the output {output} is the same file as the input {input}"
            )));
        }
    }
    Ok(())
}

fn start(name: &Path) -> io::Result<(File, Ending)> {
    let existing = fs::metadata(name).ok();
    if is_standard_stream(name) || name == Path::new("/dev/stdout") {
        return Ok((tempfile::tempfile()?, Ending::Copy));
    }
    match existing {
        Some(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(found) if !found.is_file() => return Ok((tempfile::tempfile()?, Ending::Copy)),
        None if name.as_os_str().as_encoded_bytes().ends_with(b"/") => {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        _ => {}
    }
    // A symbolic link stays, and the file that it points to is replaced.
    let target = fs::canonicalize(name).or_else(|_| std::path::absolute(name))?;
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    if let Ok(descriptor) = rustix::fs::open(directory_of(&target), flags, Mode::from(0o666)) {
        let file = File::from(descriptor);
        if descriptor_path(&file).exists() {
            return Ok((file, Ending::Link { target }));
        }
    }
    let named =
        hidden_name().permissions(Permissions::from_mode(0o666)).tempfile_in(directory_of(&target));
    // The crate's message names the hidden file, which the user never asked for.
    let (file, hidden) = named.map_err(|error| io::Error::from(error.kind()))?.into_parts();
    Ok((file, Ending::Rename { hidden, target }))
}

fn link(file: &File, target: &Path) -> io::Result<()> {
    let source = descriptor_path(file);
    let link_as =
        |name: &Path| Ok(rustix::fs::linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
    match link_as(target) {
        // A link cannot replace a file, but a rename can.
        Err(error) if io::Error::kind(&error) == io::ErrorKind::AlreadyExists => Ok(hidden_name()
            .make_in(directory_of(target), link_as)?
            .into_temp_path()
            .persist(target)?),
        outcome => outcome,
    }
}

fn hidden_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".pancolex-").suffix(".partial");
    builder
}

fn directory_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new("/"))
}

fn descriptor_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}
