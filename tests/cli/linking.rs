//! What the link step refuses, the system tools it uses, and what it makes.

use object::read::elf::{ElfFile64, ProgramHeader};
use object::{LittleEndian, elf};

use crate::libraries::{OBJECTS, OUTPUT, compiled_apart};
use crate::support::{Outcome, Sandbox, is_installed};

const HELLO: (&str, &str) = ("hello.sml", "val () = print \"hello\"");

fn link(sandbox: &Sandbox, more: &str) -> Outcome {
    sandbox.emlc(&format!("link {OBJECTS} {more} -o app"))
}

#[test]
fn a_stale_object_is_refused() {
    let sandbox = compiled_apart("");
    sandbox.edit("names.eml", "  fun name", "  val more = 1 fun name");
    sandbox.emlc("compile names.eml -I lib -o b").succeeds();
    link(&sandbox, "")
        .fails_with("stale-object")
        .stderr_has("`main.1.o`")
        .stderr_has("recompile `main.1`, from main.eml");
    assert!(!sandbox.path("app").exists());
}

#[test]
fn a_missing_object_is_refused() {
    let sandbox = compiled_apart("");
    sandbox
        .emlc("link b/Names.o -o app")
        .fails_with("missing-object")
        .stderr_has("b/Names.o")
        .stderr_has("Shapes.o");
    link(&sandbox, "gone.o").fails_with("file-error").stderr_has("gone.o");
}

#[test]
fn a_duplicate_object_is_refused() {
    let sandbox = compiled_apart("");
    sandbox.write("copy.o", sandbox.read("b/Names.o"));
    link(&sandbox, "copy.o").fails_with("duplicate-object").stderr_has("b/Names.o").stderr_has("copy.o");
}

#[test]
fn a_truncated_object_or_archive_is_refused() {
    let sandbox = compiled_apart("");
    sandbox.shell("ar rcs whole.a b/Names.o && head -c 1000 whole.a > cut.a").succeeds();
    link(&sandbox, "cut.a").fails_with("damaged-object").stderr_has("cut.a");
    let whole = sandbox.read("b/Names.o");
    for length in [0, 3, 40, whole.len() / 2, whole.len() - 1] {
        sandbox.write("b/Names.o", &whole[..length]);
        link(&sandbox, "").fails_with("damaged-object").stderr_has("recompile `b/Names.o`");
    }
}

#[test]
fn a_foreign_object_is_refused() {
    let sandbox = compiled_apart("");
    let whole = sandbox.read("b/Names.o");
    let version = concat!(env!("CARGO_PKG_VERSION"), "+").as_bytes();
    let stamp = whole.windows(version.len()).position(|window| window == version).unwrap();
    const MACHINE: usize = 18;
    for (offset, why) in
        [(0, "not a 64-bit ELF object"), (MACHINE, "another kind of machine"), (stamp, "another version")]
    {
        let mut bytes = whole.clone();
        bytes[offset] += 1;
        sandbox.write("b/Names.o", bytes);
        link(&sandbox, "").fails_with("foreign-object").stderr_has("b/Names.o").stderr_has(why);
    }
}

#[test]
fn no_damage_to_an_object_reaches_a_program() {
    let sandbox = compiled_apart("");
    let whole = sandbox.read("b/Names.o");
    let mut random = crate::support::random::Random::new(1);
    for _ in 0..100 {
        let mut bytes = whole.clone();
        bytes[random.below(whole.len())] ^= 1 << random.below(8);
        sandbox.write("b/Names.o", bytes);
        let is_sound =
            |outcome: &Outcome| outcome.status == Some(1) || sandbox.execute("app").stdout == OUTPUT;
        link(&sandbox, "").require(is_sound, "a refusal, or the intact program");
    }
}

#[test]
fn an_object_may_lose_its_debugging_information() {
    let sandbox = compiled_apart("");
    sandbox.shell("strip --strip-debug lib/Shapes.o").succeeds();
    link(&sandbox, "").succeeds();
    sandbox.execute("app").prints(OUTPUT);
    let mut bytes = sandbox.read("lib/Shapes.o");
    let name = bytes.windows(5).rposition(|window| window == b"$case").unwrap();
    bytes[name + 1] = b'b';
    sandbox.write("lib/Shapes.o", bytes);
    link(&sandbox, "").fails_with("damaged-object");
}

#[test]
fn the_collectors_tables_survive_every_linker_that_is_installed() {
    let text =
        "val kept = ref [\"a\"] val () = kept := map (fn s => s ^ \"b\") (!kept) val () = app print (!kept)";
    let sandbox = Sandbox::with_files(&[("p.sml", text)]);
    for linker in ["bfd", "gold", "lld", "mold"] {
        if is_installed(&format!("ld.{linker}")) {
            let line = format!("CC='cc -fuse-ld={linker}' \"$EMLC\" build p.sml && EML_GC_STRESS=1 ./p");
            sandbox.shell(&line).prints("ab");
        }
    }
}

#[test]
fn cc_is_honoured_and_its_absence_is_explained() {
    let sandbox = Sandbox::with_files(&[HELLO, ("my-cc", "#!/bin/sh\ntouch used\nexec cc \"$@\"")]);
    sandbox
        .shell("chmod +x my-cc && CC=\"$PWD/my-cc\" \"$EMLC\" run hello.sml && test -e used")
        .prints("hello");
    let outcome = sandbox.shell("CC=no-such-cc \"$EMLC\" build hello.sml").fails_with("link-failed");
    outcome.stderr_has("`no-such-cc` was not found");
    sandbox.emlc("build hello.sml").succeeds();
    sandbox
        .shell("PATH= \"$EMLC\" build hello.sml")
        .fails_with("link-failed")
        .stderr_has("`cc` was not found");
    sandbox.shell("PATH= \"$EMLC\" compile hello.sml -o out").succeeds();
}

#[test]
fn a_faster_linker_is_asked_for_if_it_is_installed_and_works() {
    let cc = "#!/bin/sh\necho \"$@\" >> log\ncase \"$*\" in *-fuse-ld=*) exit 1;; esac\nexec cc \"$@\"";
    let sandbox = Sandbox::with_files(&[HELLO, ("my-cc", cc), ("bin/ld.mold", "")]);
    sandbox
        .shell("chmod +x my-cc && PATH=\"$PWD/bin:$PATH\" CC=./my-cc \"$EMLC\" run hello.sml")
        .prints("hello");
    sandbox.shell("grep -c -e -fuse-ld=mold log && wc -l < log").prints("1\n2\n");
}

#[test]
fn an_undefined_c_symbol_is_named() {
    let sandbox =
        Sandbox::with_files(&[("p.sml", "val () = (_import \"nowhere_defined\" : unit -> unit;) ()")]);
    sandbox.emlc("build p.sml").fails_with("link-failed").stderr_has("nowhere_defined");
}

#[test]
fn c_comes_as_a_source_an_object_an_archive_or_a_library() {
    let sandbox = Sandbox::with_files(&[
        ("p.sml", "val () = print (Int32.toString ((_import \"answer\" : unit -> Int32.int;) ()))"),
        ("c.c", "#include \"n.h\"\nint answer(void) { return N; }"),
        ("n.h", "#define N 1"),
    ]);
    sandbox.shell("cc -fPIC -c c.c && ar rcs libc1.a c.o").succeeds();
    for input in ["c.c", "c.o", "libc1.a", "-L. -lc1"] {
        sandbox.emlc(&format!("run {input} p.sml")).prints("1");
    }
    sandbox.write("n.h", "#include <eml.h>\n#define N eml_to_int(5)");
    sandbox.emlc("run c.c p.sml").prints("2");
    sandbox.write("n.h", "");
    sandbox.emlc("run c.c p.sml").fails_with("link-failed").stderr_has("c.c");
}

#[test]
fn a_library_and_its_header_serve_a_c_host() {
    let sandbox = Sandbox::with_files(&[
        (
            "ml.sml",
            "val () = (_export \"scale\" : (real * Int32.int -> real) -> unit;) (fn (x, n) => x * real (Int32.toInt n))",
        ),
        (
            "host.c",
            "#include <stdio.h>\n#include \"out/ml.h\"\n#include \"out/ml.h\"
             int main(int argc, char **argv) { eml_init(argc, argv); printf(\"%g\", scale(1.5, 3)); }",
        ),
    ]);
    sandbox.emlc("build ml.sml --lib -o out/ml").succeeds();
    sandbox.shell("cc -Wall -Werror host.c out/ml.a -lm && ./a.out").prints("4.5");
}

#[test]
fn a_program_is_position_independent_with_no_executable_stack_and_no_unused_basis() {
    let sandbox = Sandbox::with_files(&[HELLO]);
    sandbox.emlc("build hello.sml").succeeds();
    let bytes = sandbox.read("hello");
    let file = ElfFile64::<LittleEndian>::parse(bytes.as_slice()).unwrap();
    assert_eq!(file.elf_header().e_type.get(LittleEndian), elf::ET_DYN);
    let stack =
        file.elf_program_headers().iter().find(|header| header.p_type(LittleEndian) == elf::PT_GNU_STACK);
    assert!(!stack.unwrap().p_flags(LittleEndian).contains(elf::PF_X));
    let dynamic = file.elf_section_table().dynamic(LittleEndian, bytes.as_slice()).unwrap().unwrap().0;
    assert!(dynamic.iter().all(|entry| entry.d_tag.get(LittleEndian) != elf::DT_TEXTREL));
    let text = String::from_utf8_lossy(&bytes);
    for absent in [".eml.interface", "basis/system/date", "basis/intinf"] {
        assert!(!text.contains(absent), "hello world holds {absent}");
    }
}
