//! Output files that appear whole or not at all.
//!
//! A file has no name until it is complete, so even SIGKILL leaves nothing behind.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, Mode, OFlags};
use tempfile::TempPath;

use crate::error::{Error, IoContext, Result};
use crate::interruption::Postponement;
use crate::storage::Workspace;

/// A file under construction. Until [`commit`](Self::commit) an older file of its name stays whole.
#[derive(Debug)]
pub(crate) struct OutputFile {
    file: File,
    /// The name as the caller gave it, for messages.
    name: PathBuf,
    ending: Ending,
}

/// What is left to do once the file is complete.
#[derive(Debug)]
enum Ending {
    /// Give the file this name.
    Link(PathBuf),
    /// Copy the file to this name, on a file system without `O_TMPFILE`, such as NFS.
    Copy(PathBuf),
    /// Rename the copy.
    Rename { hidden: TempPath, target: PathBuf },
    /// Send the file, which is scratch, to this pipe or device.
    Send(File),
    /// Nothing: the file is a pipe or a device, or lasts as long as its [`ScratchPath`].
    Done,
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

    /// The same, for a file that is written out of order. A pipe gets it by way of scratch.
    pub(crate) fn create_seekable(
        name: &Path,
        inputs: &[&Path],
        workspace: &Workspace,
    ) -> Result<Self> {
        let output = Self::create(name, inputs)?;
        if !matches!(output.ending, Ending::Done) {
            return Ok(output);
        }
        let name = format!("{} by way of {}", name.display(), workspace.temp_dir().display());
        let file = workspace.scratch_file()?;
        Ok(Self { file, name: name.into(), ending: Ending::Send(output.file) })
    }

    /// Starts a file in the scratch directory, for a result that only this process will read.
    pub(crate) fn scratch(workspace: &Workspace) -> Result<(Self, ScratchPath)> {
        let file = workspace.scratch_file()?;
        let name = PathBuf::from(format!("a scratch file in {}", workspace.temp_dir().display()));
        let kept = file.try_clone().context(|| format!("cannot open {}", name.display()))?;
        let path = ScratchPath { path: descriptor_path(&kept), _file: kept };
        Ok((Self { file, name, ending: Ending::Done }, path))
    }

    /// Writes the whole file through a buffer, and commits it.
    pub(crate) fn write_with(self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let mut writer = BufWriter::with_capacity(1 << 18, &self.file);
        write(&mut writer)?;
        writer.flush().context(|| self.context())?;
        drop(writer);
        self.commit()
    }

    /// Writes the whole file, and leaves it to be committed.
    pub(crate) fn holding(mut self, text: &str) -> Result<Self> {
        self.file.write_all(text.as_bytes()).context(|| self.context())?;
        Ok(self)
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
        Self::commit_all(vec![self])
    }

    /// Names finished files in order, once all are on the disk.
    pub(crate) fn commit_all(mut files: Vec<Self>) -> Result<()> {
        // The reader of a pipe may never come back, so that wait must stay interruptible.
        for output in &files {
            if let Ending::Send(stream) = &output.ending {
                copy(&output.file, stream).context(|| output.context())?;
            }
        }
        let _postponement = Postponement::new();
        for output in &mut files {
            output.copy_if_needed().context(|| output.context())?;
        }
        files.into_iter().try_for_each(|output| {
            let context = output.context();
            match output.ending {
                Ending::Link(target) => link(&output.file, &target).context(|| context),
                Ending::Rename { hidden, target } => hidden.persist(target).context(|| context),
                _ => Ok(()),
            }
        })
    }

    fn copy_if_needed(&mut self) -> io::Result<()> {
        let Ending::Copy(target) = &self.ending else { return Ok(()) };
        let mode = Permissions::from_mode(0o666);
        let (file, hidden) =
            hidden_name().permissions(mode).tempfile_in(directory_of(target))?.into_parts();
        // A network file system reports a full disk or quota only when the data leaves the cache.
        self.file.sync_data()?;
        copy(&self.file, &file)?;
        file.sync_all()?;
        (self.file, self.ending) = (file, Ending::Rename { hidden, target: target.clone() });
        Ok(())
    }
}

/// What to say when a write to a stream of unknown name fails.
pub(crate) fn cannot_write() -> String {
    "cannot write the output".to_owned()
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

fn refuse_overwriting(output: &Path, inputs: &[&Path]) -> Result<()> {
    let identity = |path: &Path, stream: &str| {
        let path = if is_standard_stream(path) { Path::new(stream) } else { path };
        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some((file.dev(), file.ino()))
    };
    let Some(existing) = identity(output, "/dev/stdout") else { return Ok(()) };
    match inputs.iter().find(|input| identity(input, "/dev/stdin") == Some(existing)) {
        Some(input) => Err(Error::Usage(format!(
            "the output {} is the same file as the input {}",
            output.display(),
            input.display()
        ))),
        None => Ok(()),
    }
}

fn start(name: &Path) -> io::Result<(File, Ending)> {
    if let Some(stream) = open_stream(name)? {
        return Ok((stream, Ending::Done));
    }
    // A symbolic link stays, and the file that it points to is written, even a new one.
    let mut target = std::path::absolute(name)?;
    while let Ok(next) = fs::read_link(&target) {
        target = directory_of(&target).join(next);
    }
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    if let Ok(descriptor) = rustix::fs::open(directory_of(&target), flags, Mode::from(0o666)) {
        let file = File::from(descriptor);
        if descriptor_path(&file).exists() {
            return Ok((file, Ending::Link(target)));
        }
    }
    fs::metadata(directory_of(&target))?;
    let file = tempfile::tempfile_in(directory_of(&target));
    // The crate's message may name a file that the user never asked for.
    Ok((file.map_err(|error| io::Error::from(error.kind()))?, Ending::Copy(target)))
}

/// Opens `name` if it is a pipe, a device or an inherited descriptor, which must not be replaced.
fn open_stream(name: &Path) -> io::Result<Option<File>> {
    if is_standard_stream(name) || name == Path::new("/dev/stdout") {
        return Ok(Some(io::stdout().as_fd().try_clone_to_owned()?.into()));
    }
    if name == Path::new("/dev/stderr") {
        return Ok(Some(io::stderr().as_fd().try_clone_to_owned()?.into()));
    }
    let is_descriptor = name.starts_with("/dev/fd") || name.starts_with("/proc/self/fd");
    match fs::metadata(name) {
        Ok(found) if found.is_file() && !is_descriptor => Ok(None),
        Ok(_) => OpenOptions::new().append(true).open(name).map(Some),
        // Such as a name that is too long, or a loop of links.
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        Err(_) if name.as_os_str().as_encoded_bytes().ends_with(b"/") => {
            Err(ErrorKind::IsADirectory.into())
        }
        Err(_) => Ok(None),
    }
}

fn copy(mut from: &File, mut to: &File) -> io::Result<()> {
    from.rewind()?;
    io::copy(&mut from, &mut to).map(drop)
}

fn link(file: &File, target: &Path) -> io::Result<()> {
    let source = descriptor_path(file);
    let link_as =
        |name: &Path| Ok(rustix::fs::linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
    match link_as(target) {
        // A link cannot replace a file, but a rename can.
        Err(error) if io::Error::kind(&error) == ErrorKind::AlreadyExists => Ok(hidden_name()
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
