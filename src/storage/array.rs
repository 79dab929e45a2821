//! A growable array of plain data that obeys the workspace's memory limit.
#![allow(unsafe_code)]

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use bytemuck::Pod;

use super::Workspace;
use super::mapping::{AnonymousMap, ScratchMap};
use crate::error::{Error, IoContext, Result};

const HUGE_PAGE: usize = 2 << 20;
/// Smaller mappings stay in ordinary pages, so that small jobs stay small.
const HUGE_PAGES_FROM: usize = 4 * HUGE_PAGE;

/// Every kind is aligned to at least 16 bytes and starts out as zeros.
enum Backing {
    Heap(Vec<u128>),
    Anonymous(AnonymousMap),
    Scratch(ScratchMap),
}

impl Backing {
    fn bytes(&mut self) -> &mut [u8] {
        match self {
            Self::Heap(words) => bytemuck::cast_slice_mut(words),
            Self::Anonymous(memory) => &mut memory.map,
            Self::Scratch(file) => &mut file.map,
        }
    }

    fn allocate(bytes: usize, workspace: &Workspace) -> Result<Self> {
        if bytes <= workspace.largest_heap_array() {
            return Ok(Self::Heap(vec![0; bytes.div_ceil(size_of::<u128>())]));
        }
        let bytes = rounded(bytes);
        // The system may refuse what the limit allows; a scratch file can still work then.
        if let Some(lease) = workspace.lease_memory(bytes)
            && let Ok(memory) = AnonymousMap::new(bytes, lease)
        {
            return Ok(Self::Anonymous(memory));
        }
        let file =
            ScratchMap::new(bytes, workspace).context(|| workspace.scratch_context(bytes))?;
        Ok(Self::Scratch(file))
    }

    /// Changes the size without copying, if this kind of backing can.
    fn resize_in_place(&mut self, bytes: usize, workspace: &Workspace) -> Result<bool> {
        let bytes = rounded(bytes);
        match self {
            Self::Heap(_) => Ok(false),
            Self::Anonymous(memory) => {
                let resized = memory.lease.try_set(bytes) && memory.resize(bytes).is_ok();
                memory.lease.set(memory.map.len());
                Ok(resized)
            }
            Self::Scratch(file) => {
                file.resize(bytes, workspace).context(|| workspace.scratch_context(bytes))?;
                Ok(true)
            }
        }
    }
}

fn rounded(bytes: usize) -> usize {
    bytes.max(1).next_multiple_of(if bytes < HUGE_PAGES_FROM { 4096 } else { HUGE_PAGE })
}

/// Like a `Vec`, but growth can fail, and a large one may live in a scratch file.
pub(crate) struct Array<T: Pod> {
    /// The start of `backing`, which holds `capacity` initialised elements.
    data: NonNull<T>,
    len: usize,
    capacity: usize,
    backing: Backing,
    workspace: Workspace,
}

// SAFETY: the array owns its elements, as a `Vec` does.
unsafe impl<T: Pod + Send> Send for Array<T> {}
// SAFETY: shared access only reads.
unsafe impl<T: Pod + Sync> Sync for Array<T> {}

impl<T: Pod> Array<T> {
    /// An empty array.
    pub(crate) fn new(workspace: &Workspace) -> Self {
        Self::over(Backing::Heap(Vec::new()), 0, workspace.clone())
    }

    /// `len` zeros. Pages cost nothing until they are touched.
    pub(crate) fn zeroed(len: usize, workspace: &Workspace) -> Result<Self> {
        let backing = Backing::allocate(Self::bytes_for(len)?, workspace)?;
        Ok(Self::over(backing, len, workspace.clone()))
    }

    pub(crate) fn with_capacity(capacity: usize, workspace: &Workspace) -> Result<Self> {
        let mut array = Self::zeroed(capacity, workspace)?;
        array.clear();
        Ok(array)
    }

    pub(crate) fn filled(value: T, len: usize, workspace: &Workspace) -> Result<Self> {
        let mut array = Self::zeroed(len, workspace)?;
        array.fill(value);
        Ok(array)
    }

    pub(crate) fn from_slice(values: &[T], workspace: &Workspace) -> Result<Self> {
        let mut array = Self::zeroed(values.len(), workspace)?;
        array.copy_from_slice(values);
        Ok(array)
    }

    pub(crate) fn collect(
        values: impl IntoIterator<Item = T>,
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut array = Self::new(workspace);
        array.extend(values)?;
        Ok(array)
    }

    /// The array whose element `i` is `value(i)`, computed on all threads.
    pub(crate) fn from_fn(
        len: usize,
        workspace: &Workspace,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Self>
    where
        T: Send,
    {
        use rayon::prelude::*;
        const CHUNK: usize = 1 << 16;
        let mut array = Self::zeroed(len, workspace)?;
        array.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, slots)| {
            slots.iter_mut().zip(chunk * CHUNK..).for_each(|(slot, index)| *slot = value(index));
        });
        Ok(array)
    }

    fn over(mut backing: Backing, len: usize, workspace: Workspace) -> Self {
        const { assert!(size_of::<T>() > 0 && align_of::<T>() <= align_of::<u128>()) };
        let bytes = backing.bytes();
        let capacity = bytes.len() / size_of::<T>();
        assert!(len <= capacity);
        Self { data: NonNull::from(bytes).cast(), len, capacity, backing, workspace }
    }

    fn bytes_for(len: usize) -> Result<usize> {
        let bytes = len.checked_mul(size_of::<T>()).filter(|&bytes| bytes < 1 << 46);
        bytes.ok_or_else(|| Error::Memory(format!("an array of {len} elements is too large")))
    }

    #[inline]
    pub(crate) fn push(&mut self, value: T) -> Result<()> {
        self.reserve(1)?;
        // SAFETY: `reserve` left `len` below `capacity`.
        unsafe { self.data.add(self.len).write(value) };
        self.len += 1;
        Ok(())
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        let last = *self.last()?;
        self.len -= 1;
        Some(last)
    }

    #[inline]
    pub(crate) fn extend_from_slice(&mut self, values: &[T]) -> Result<()> {
        self.append_unspecified(values.len())?.copy_from_slice(values);
        Ok(())
    }

    #[inline]
    pub(crate) fn extend(&mut self, values: impl IntoIterator<Item = T>) -> Result<()> {
        let mut values = values.into_iter();
        self.reserve(values.size_hint().0)?;
        values.try_for_each(|value| self.push(value))
    }

    /// Adds `count` elements for the caller to overwrite. They hold zeros or earlier values.
    #[inline]
    pub(crate) fn append_unspecified(&mut self, count: usize) -> Result<&mut [T]> {
        self.reserve(count)?;
        let old_len = self.len;
        self.len += count;
        Ok(&mut self[old_len..])
    }

    pub(crate) fn resize(&mut self, len: usize, value: T) -> Result<()> {
        self.truncate(len);
        self.append_unspecified(len - self.len)?.fill(value);
        Ok(())
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Keeps the elements that `keep` accepts, in order.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let mut kept = 0;
        for index in 0..self.len {
            let value = self[index];
            self[kept] = value;
            kept += usize::from(keep(&value));
        }
        self.len = kept;
    }

    /// Drops each element that equals the one before it.
    pub(crate) fn dedup(&mut self)
    where
        T: PartialEq,
    {
        let mut previous = None;
        self.retain(|&value| previous.replace(value) != Some(value));
    }

    #[inline]
    pub(crate) fn reserve(&mut self, additional: usize) -> Result<()> {
        if additional <= self.capacity - self.len { Ok(()) } else { self.grow(additional) }
    }

    #[cold]
    fn grow(&mut self, additional: usize) -> Result<()> {
        let capacity =
            self.len.saturating_add(additional).max(self.capacity + self.capacity / 2).max(16);
        let bytes = Self::bytes_for(capacity)?;
        if !self.backing.resize_in_place(bytes, &self.workspace)? {
            let mut larger = Backing::allocate(bytes, &self.workspace)?;
            let used: &[u8] = bytemuck::cast_slice(self);
            larger.bytes()[..used.len()].copy_from_slice(used);
            self.backing = larger;
        }
        self.follow_backing();
        Ok(())
    }

    /// Gives back the room beyond the last element.
    pub(crate) fn shrink_to_fit(&mut self) {
        // Failure only keeps the room.
        let _ = self.backing.resize_in_place(self.len * size_of::<T>(), &self.workspace);
        self.follow_backing();
    }

    fn follow_backing(&mut self) {
        let bytes = self.backing.bytes();
        self.capacity = bytes.len() / size_of::<T>();
        self.data = NonNull::from(bytes).cast();
    }

    /// The same bytes as elements of another type; a partial last element is dropped.
    pub(crate) fn recast<U: Pod>(self) -> Array<U> {
        Array::over(self.backing, self.len * size_of::<T>() / size_of::<U>(), self.workspace)
    }
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `data` is aligned and starts `capacity >= len` initialised elements that we own.
        unsafe { std::slice::from_raw_parts(self.data.as_ptr(), self.len) }
    }
}

impl<T: Pod> DerefMut for Array<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.data.as_ptr(), self.len) }
    }
}

impl<T: Pod + PartialEq> PartialEq for Array<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Pod + std::fmt::Debug> std::fmt::Debug for Array<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_behaves_as_a_vec_in_every_backing() {
        for memory_budget in [0, 600_000, u64::MAX] {
            let workspace = Workspace::with_memory_budget(memory_budget);
            let mut rng = fastrand::Rng::with_seed(memory_budget);
            let (mut array, mut twin) = (Array::<u32>::new(&workspace), Vec::new());
            for step in 0..300 {
                match rng.u8(..6) {
                    0 => assert_eq!(array.pop(), twin.pop()),
                    1 => array.shrink_to_fit(),
                    2 => {
                        let len = (twin.len() + rng.usize(..20_000)).saturating_sub(5_000);
                        array.resize(len, step).unwrap();
                        twin.resize(len, step);
                    }
                    _ => {
                        let values: Vec<u32> =
                            (0..rng.usize(..3_000)).map(|_| rng.u32(..)).collect();
                        array.extend(values.iter().copied()).unwrap();
                        twin.extend(values);
                    }
                }
                assert!(*array == *twin);
            }
            array.dedup();
            twin.dedup();
            assert!(*array == *twin);
            assert_eq!(workspace.peak_scratch_bytes() > 0, memory_budget != u64::MAX);
        }
    }

    #[test]
    fn an_absurd_length_is_an_error() {
        let error = Array::<u64>::zeroed(1 << 60, &Workspace::default()).unwrap_err();
        assert_eq!(error.exit_code(), 104);
    }
}
