//! Opens a file cheaply, checking its frame, and hands out its sections.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use bytemuck::Pod;
use crc32fast::Hasher;
use rayon::prelude::*;

use super::packed::{Integer, Packed, is_valid_width};
use super::{ALIGNMENT, COLEX, CXI, END_MAGIC, Entry, Format, Trailer, table_checksum};
use crate::error::{Error, IoContext, Place, Result, quoted};
use crate::output::is_standard_stream;
use crate::storage::{Array, MappedFile, Workspace};

pub(crate) struct Container {
    name: String,
    bytes: MappedFile,
    table: Vec<Entry>,
}

impl Container {
    /// Maps the file and checks its header and table. A pipe is first copied to a scratch file.
    pub(crate) fn open(path: &Path, format: Format) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = map(path, format).context(|| format!("cannot read {name}"))?;
        let table = read_table(&bytes, format)
            .map_err(|message| Error::input(&name, Place::Whole, message))?;
        Ok(Self { name, bytes, table })
    }

    /// Counts the file's pages against the workspace's limit on resident memory.
    pub(crate) fn govern(&mut self, workspace: &Workspace) {
        self.bytes.govern(workspace);
    }

    /// The file's name, for messages.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// An error that says what is wrong with the file's contents.
    pub(crate) fn damaged(&self, fault: impl std::fmt::Display) -> Error {
        Error::input(&self.name, Place::Whole, format!("the file is damaged: {fault}"))
    }

    /// Fails with `fault` unless `holds`.
    pub(crate) fn require(&self, holds: bool, fault: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.damaged(fault)) }
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.entry(name).is_ok()
    }

    /// A view of a section. It reads none of it, so its checksum is not checked.
    pub(crate) fn packed(&self, name: &str) -> Result<Packed<'_>> {
        let entry = self.entry(name)?;
        Ok(Packed { bytes: self.padded(entry), count: entry.count as usize, bits: entry.bits })
    }

    /// A view of a section that was written raw. Its checksum is not checked.
    pub(crate) fn raw<T: Pod>(&self, name: &str) -> Result<&[T]> {
        let section = self.packed(name)?;
        let values = (section.bits == 8)
            .then(|| bytemuck::try_cast_slice(&section.bytes[..section.count]).ok());
        values.flatten().ok_or_else(|| self.damaged(format!("section `{name}` has the wrong size")))
    }

    /// The values of a section, after checking its checksum.
    pub(crate) fn load<T: Integer>(&self, name: &str, workspace: &Workspace) -> Result<Array<T>> {
        self.check(name)?;
        let section = self.packed(name)?;
        if section.bits as usize > 8 * size_of::<T>() {
            return Err(self.damaged(format!("the values of section `{name}` are too wide")));
        }
        Array::from_fn(section.len(), workspace, |index| T::truncated(section.at(index)))
    }

    /// Checks the checksum of one section.
    pub(crate) fn check(&self, name: &str) -> Result<()> {
        self.check_entry(self.entry(name)?)
    }

    /// Checks the checksum of every section. With the frame, they cover every byte of the file.
    pub(crate) fn check_all(&self) -> Result<()> {
        self.table.iter().try_for_each(|entry| self.check_entry(entry))
    }

    fn check_entry(&self, entry: &Entry) -> Result<()> {
        let parts = self.padded(entry).par_chunks(1 << 22).map(|chunk| {
            let mut part = Hasher::new();
            part.update(chunk);
            part
        });
        let whole = parts.reduce(Hasher::new, |mut front, back| {
            front.combine(&back);
            front
        });
        if whole.finalize() == entry.checksum {
            return Ok(());
        }
        let message =
            format!("the file is damaged: section {} fails its checksum", quoted(entry.name()));
        Err(Error::input(&self.name, Place::Byte(entry.offset), message))
    }

    fn entry(&self, name: &str) -> Result<&Entry> {
        let found = self.table.iter().find(|entry| entry.name() == name.as_bytes());
        found.ok_or_else(|| self.damaged(format!("section `{name}` is missing")))
    }

    fn padded(&self, entry: &Entry) -> &[u8] {
        let length = entry.padded_bytes().expect("checked on opening");
        &self.bytes[entry.offset as usize..][..length as usize]
    }
}

fn map(path: &Path, format: Format) -> io::Result<MappedFile> {
    let mut file =
        File::open(if is_standard_stream(path) { Path::new("/dev/stdin") } else { path })?;
    if file.metadata()?.is_file() {
        return MappedFile::new(&file);
    }
    let (mut copy, mut magic) = (tempfile::tempfile()?, Vec::new());
    (&file).take(format.magic.len() as u64).read_to_end(&mut magic)?;
    copy.write_all(&magic)?;
    // Anything else is refused by its start, and may have no end.
    if magic == format.magic {
        io::copy(&mut file, &mut copy)?;
    }
    MappedFile::new(&copy)
}

fn read_table(bytes: &[u8], format: Format) -> Result<Vec<Entry>, String> {
    let expected = format.extension;
    if !bytes.starts_with(&format.magic) {
        return Err(match [COLEX, CXI].iter().find(|other| bytes.starts_with(&other.magic)) {
            Some(other) => {
                format!("this is a {} file, and a {expected} file is needed", other.extension)
            }
            None => format!("this is not a {expected} file"),
        });
    }
    let cut_short = || "the file is cut short or damaged at its end".to_owned();
    let (header, rest) = bytes.split_at_checked(ALIGNMENT as usize).ok_or_else(cut_short)?;
    let version: u32 = bytemuck::pod_read_unaligned(&header[8..12]);
    if !(1..=format.version).contains(&version) {
        return Err(format!(
            "the file has format version {version}, and this pancolex reads {expected} files up to version {}",
            format.version
        ));
    }
    let (rest, trailer) =
        rest.split_last_chunk::<{ size_of::<Trailer>() }>().ok_or_else(cut_short)?;
    let trailer: Trailer = bytemuck::pod_read_unaligned(trailer);
    let table_bytes = trailer.section_count as usize * size_of::<Entry>();
    let section_bytes = rest
        .len()
        .checked_sub(table_bytes)
        .filter(|_| trailer.magic == END_MAGIC)
        .ok_or_else(cut_short)?;
    let table: &[Entry] =
        bytemuck::try_cast_slice(&rest[section_bytes..]).map_err(|_| cut_short())?;

    let end = table.iter().try_fold(ALIGNMENT, |offset, entry| {
        let fits = entry.offset == offset && is_valid_width(entry.bits);
        offset.checked_add(entry.padded_bytes().filter(|_| fits)?)
    });
    if table_checksum(header, table) != trailer.checksum
        || end != Some(ALIGNMENT + section_bytes as u64)
    {
        return Err("the file is damaged: its header or table of sections is wrong".to_owned());
    }
    Ok(table.to_vec())
}
