//! Calls ML from Rust's main thread and from another. With an argument, that one overflows the ML stack.

unsafe extern "C" {
    fn eml_init(argc: i32, argv: *const *const u8);
    fn digits(n: i64) -> i64;
    fn descend(n: i64) -> i64;
}

fn main() {
    unsafe { eml_init(0, std::ptr::null()) };
    println!("{}", unsafe { digits(300_000) });
    let depth = if std::env::args().len() > 1 { -1 } else { 1000 };
    println!("{}", std::thread::spawn(move || unsafe { descend(depth) + digits(300_000) }).join().unwrap());
}
