//! Starts the threads that every stage runs on. Stages recurse as deeply as their input nests, so the stacks are
//! very large. Only the pages that are touched cost memory.

use std::io;
use std::num::NonZero;
use std::thread::{self, Builder};

const LARGEST_STACK: usize = 2 << 30;
const SMALLEST_STACK: usize = 8 << 20;

/// Runs `work` on a large stack, with rayon's pool ready.
pub fn with_large_stacks<T: Send>(work: impl Fn() -> T + Sync) -> io::Result<T> {
    let workers = thread::available_parallelism().map_or(1, NonZero::get);
    // Under `ulimit -v`, most of the address space is left for the heap, and deep stacks beat many.
    let budget = match address_space_limit() {
        usize::MAX => usize::MAX,
        limit => largest_mappable(limit / 3 * 2) / 2,
    };
    let workers = workers.min(budget / (16 * SMALLEST_STACK)).max(1);
    let size = largest_mappable((budget / (workers + 1)).clamp(SMALLEST_STACK, LARGEST_STACK));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(workers).stack_size(size);
    pool.build_global().map_err(io::Error::other)?;
    thread::scope(|scope| {
        let thread = Builder::new().name("emlc".to_owned()).stack_size(size).spawn_scoped(scope, &work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn address_space_limit() -> usize {
    let limit_of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is to a live `rlimit`.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    };
    limit_of(libc::RLIMIT_AS).min(limit_of(libc::RLIMIT_DATA))
}

/// Linux refuses one mapping larger than the machine's memory, even if it is never touched.
fn largest_mappable(mut size: usize) -> usize {
    let is_mappable = |size| {
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: the mapping is fresh, and is removed without being used.
        unsafe {
            let address = libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0);
            address != libc::MAP_FAILED && libc::munmap(address, size) == 0
        }
    };
    while size > SMALLEST_STACK && !is_mappable(size) {
        size /= 2;
    }
    size
}
