//! The build cache: a folder of checksummed files, each named by a hash of everything that decided it.
//!
//! An entry is written under another name and then renamed, and is read whole before it is used. So builds need
//! no locks to share the folder, and any file may be removed or damaged at any time.

use std::ffi::CString;
use std::fs::{self, DirBuilder, File};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};
use std::{env, iter};

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::files::{self, Mode};
use crate::artifact::{Digest, STAMP, encode};
use crate::diagnostic::Diagnostic;

const BLOCK: u64 = 4096;
/// An entry's date says when it was last used, to within this.
const DATE_PRECISION: Duration = Duration::from_secs(60);

pub struct Cache {
    folder: PathBuf,
    /// The program that is about to run, which stays however small the limit is.
    spared: OnceLock<PathBuf>,
}

#[derive(Clone, Copy)]
pub struct CacheKey(Digest);

impl CacheKey {
    pub fn new(description: &impl Serialize, contents: &[&[u8]]) -> Self {
        Self(Digest::of(contents.iter().copied().chain([STAMP.as_bytes(), &encode(description)])))
    }
}

impl Cache {
    /// A folder that cannot be written gives way to a private one in the temporary folder.
    pub fn open() -> Self {
        let setting = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let user_folder = || setting("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
        let chosen = setting("EMLC_CACHE").or_else(|| Some(user_folder()?.join("emlc")));
        chosen.map(Self::at).filter(Self::is_writable).unwrap_or_else(Self::temporary)
    }

    fn at(folder: PathBuf) -> Self {
        let cache = Self { folder, spared: OnceLock::new() };
        fs::create_dir_all(cache.entries()).ok();
        cache
    }

    fn is_writable(&self) -> bool {
        // SAFETY: the pointer is to a live C string.
        let is_granted = |path: CString| unsafe { libc::access(path.as_ptr(), libc::W_OK | libc::X_OK) } == 0;
        CString::new(self.entries().into_os_string().into_vec()).is_ok_and(is_granted)
    }

    fn temporary() -> Self {
        // SAFETY: `geteuid` has no preconditions.
        let user = unsafe { libc::geteuid() };
        let is_ours = |folder: &PathBuf| {
            DirBuilder::new().mode(0o700).create(folder).ok();
            folder.symlink_metadata().is_ok_and(|metadata| metadata.is_dir() && metadata.uid() == user)
        };
        // Nothing can be made below /dev/null, so without a folder of our own the cache stays empty.
        let folder = Some(env::temp_dir().join(format!("emlc-cache-{user}"))).filter(is_ours);
        Self::at(folder.unwrap_or_else(|| "/dev/null".into()))
    }

    /// What `put` stored, unless it is gone or damaged.
    pub fn get<T: DeserializeOwned>(&self, key: CacheKey) -> Option<(T, Vec<Bytes>)> {
        let entry = Bytes::from(read_and_date(&self.path(key)).ok()?);
        let (sum, body) = entry.split_first_chunk()?;
        let (lengths, mut rest): (Vec<usize>, _) = postcard::take_from_bytes(body).ok()?;
        let parts = lengths.into_iter().map(|length| rest.split_off(..length)).collect::<Option<Vec<_>>>()?;
        if checksum(key, &parts) != Digest(*sum) {
            return None;
        }
        let (value, contents) = parts.split_first()?;
        Some((postcard::from_bytes(value).ok()?, contents.iter().map(|part| entry.slice_ref(part)).collect()))
    }

    /// A failure costs only time, so it is not reported.
    pub fn put(&self, key: CacheKey, value: &impl Serialize, contents: &[&[u8]]) {
        let value = encode(value);
        let parts: Vec<_> = iter::once(value.as_slice()).chain(contents.iter().copied()).collect();
        let lengths: Vec<_> = parts.iter().map(|part| part.len()).collect();
        let header = [checksum(key, &parts).0.as_slice(), &encode(&lengths)].concat();
        self.store(&self.path(key), &[&[header.as_slice()], &parts[..]].concat(), Mode::Data).ok();
    }

    /// A file that holds the program, to run it from.
    pub fn executable(&self, program: &[u8]) -> Result<PathBuf, Diagnostic> {
        let path = self.path(CacheKey::new(&"executable", &[program]));
        let is_runnable = path.metadata().is_ok_and(|metadata| metadata.mode() & 0o100 != 0);
        if !(is_runnable && read_and_date(&path).is_ok_and(|stored| stored == program)) {
            self.store(&path, &[program], Mode::Program).map_err(|error| {
                files::failure("write", &path, &error).help("set `EMLC_CACHE` to a folder that you can write")
            })?;
        }
        Ok(self.spared.get_or_init(|| path).clone())
    }

    /// Waits for other builds that hold it. It only saves repeated work, and ends with the process.
    pub fn lock(&self) -> Option<File> {
        File::create(self.folder.join("emlc-lock")).ok().filter(|file| file.lock().is_ok())
    }

    /// If the cache has passed this size, removes the entries that were used longest ago.
    pub fn trim(&self, bytes: u64) {
        let limit = bytes / BLOCK;
        if self.usage().metadata().is_ok_and(|usage| usage.len() > limit) {
            self.shrink_to(limit - limit / 4).ok();
        }
    }

    fn shrink_to(&self, blocks: u64) -> io::Result<()> {
        let describe = |entry: fs::DirEntry| {
            let metadata = entry.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len().div_ceil(BLOCK), entry.path()))
        };
        let mut entries: Vec<_> = fs::read_dir(self.entries())?.flatten().filter_map(describe).collect();
        entries.sort();
        let mut total: u64 = entries.iter().map(|(_, size, _)| size).sum();
        for (_, size, path) in entries {
            if total > blocks && self.spared.get() != Some(&path) && fs::remove_file(path).is_ok() {
                total -= size;
            }
        }
        File::options().write(true).open(self.usage())?.set_len(total)
    }

    fn store(&self, path: &Path, parts: &[&[u8]], mode: Mode) -> io::Result<()> {
        let size: usize = parts.iter().map(|part| part.len()).sum();
        let usage = File::options().append(true).create(true).open(self.usage());
        usage.and_then(|mut usage| usage.write_all(&vec![0; size.div_ceil(BLOCK as usize)])).ok();
        files::replace(path, parts, mode)
    }

    /// A file with one byte for each block stored. Appending is atomic, so it counts without a lock or a scan.
    fn usage(&self) -> PathBuf {
        self.folder.join("emlc-usage")
    }

    fn entries(&self) -> PathBuf {
        self.folder.join("emlc-entries")
    }

    fn path(&self, key: CacheKey) -> PathBuf {
        self.entries().join(key.0.to_string())
    }
}

/// It covers the key, so that one entry cannot pass for another.
fn checksum(key: CacheKey, parts: &[&[u8]]) -> Digest {
    let digests: Vec<_> = parts.iter().map(|&part| Digest::of([part])).collect();
    Digest::of_value(&(key.0, digests))
}

fn read_and_date(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.modified()?.elapsed().is_ok_and(|age| age > DATE_PRECISION) {
        file.set_modified(SystemTime::now()).ok();
    }
    // The limit spares the system calls that would look for the end.
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(metadata.len() as usize)?;
    file.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok(bytes)
}
