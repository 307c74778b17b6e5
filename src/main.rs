//! The `emlc` binary.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Before `main`, Rust puts a writable /dev/null in place of a closed stdout, which would hide every failed write.
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = make_closed_stdout_unwritable;

extern "C" fn make_closed_stdout_unwritable() {
    // SAFETY: the path is a C string, and only descriptors that were closed are taken.
    unsafe {
        // `open` gives the lowest free descriptor, so a closed stdin is filled first.
        while libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFD) < 0
            && libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY) >= 0
        {}
    }
}

fn main() -> std::process::ExitCode {
    emlc::main()
}
