//! The output directory, in which nothing appears until every file is whole.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::error::{Error, IoContext, Result};
use crate::output::{OutputFile, is_standard_stream};

const MANIFEST: &str = "components.tsv";

pub(super) struct Directory<'a> {
    path: &'a Path,
    input: &'a Path,
    is_new: bool,
    /// Started first, to find a directory that cannot be written before the work.
    manifest: Option<OutputFile>,
}

impl<'a> Directory<'a> {
    pub(super) fn new(path: &'a Path, input: &'a Path) -> Result<Self> {
        if is_standard_stream(path) {
            return Err(Error::Usage("split writes a directory, so -o cannot be `-`".to_owned()));
        }
        if path.exists() && !path.is_dir() {
            return Err(Error::Usage(format!("the output {} is not a directory", path.display())));
        }
        let mut directory = Self { path, input, is_new: !path.exists(), manifest: None };
        directory.manifest = directory.start_files([MANIFEST.to_owned()])?.pop();
        Ok(directory)
    }

    /// The files have no names yet, so a new directory can go again until the commit, and even
    /// SIGKILL leaves nothing that looks like a result.
    pub(super) fn start_files(
        &self,
        names: impl IntoIterator<Item = String>,
    ) -> Result<Vec<OutputFile>> {
        self.create()?;
        let start = |name| OutputFile::create(&self.path.join(name), &[self.input]);
        let files = names.into_iter().map(start).collect();
        self.remove_if_new_and_empty();
        files
    }

    /// Names the files, the manifest last.
    pub(super) fn commit(mut self, files: Vec<OutputFile>, manifest: &str) -> Result<()> {
        if let Some(file) = &self.manifest {
            file.file().write_all(manifest.as_bytes()).context(|| file.context())?;
        }
        self.create()?;
        OutputFile::commit_all(files.into_iter().chain(self.manifest.take()).collect())
    }

    fn create(&self) -> Result<()> {
        fs::create_dir_all(self.path).context(|| format!("cannot create {}", self.path.display()))
    }

    fn remove_if_new_and_empty(&self) {
        if self.is_new {
            // This fails if anything is in it, as it should.
            let _ = fs::remove_dir(self.path);
        }
    }
}

impl Drop for Directory<'_> {
    fn drop(&mut self) {
        self.manifest = None;
        self.remove_if_new_and_empty();
    }
}
