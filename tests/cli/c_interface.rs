//! The examples that call C and that C calls. The types that cross are tested in tests/run/c.

use crate::support::{Sandbox, is_installed};

const HOST_OUTPUT: &str = "areas: 6.00, 3.14 and 250000 of tiles
two rectangles stack
a circle rolls along a rectangle
two shapes touch
";

#[test]
fn a_program_calls_a_c_library_that_calls_back() {
    let sandbox = Sandbox::copy_of("examples/c-callback");
    let output = "sin from 0 to pi: 2.0000\nx * y over a triangle: 0.1250\nten halvings: 1.9980\n";
    sandbox.emlc("run main.sml quadrature.c").prints(output);
    sandbox.shell("cc -c quadrature.c && ar rc libquadrature.a quadrature.o").succeeds();
    sandbox.emlc("build -O0 main.sml -L. -lquadrature -o main").succeeds();
    sandbox.shell("EML_GC_STRESS=7 ./main").prints(output);
}

#[test]
fn a_c_host_dispatches_through_a_library() {
    let sandbox = Sandbox::copy_of("examples/c-host");
    sandbox.emlc("build --lib shapes.eml -o shapes").succeeds();
    sandbox.shell("cc -Wall -Werror host.c shapes.a -lm -o host && ./host").prints(HOST_OUTPUT);
    sandbox.shell("EML_GC_STRESS=1000 ./host").prints(HOST_OUTPUT);
    if is_installed("c++") {
        sandbox
            .shell("c++ -Wall -Werror -x c++ host.c -x none shapes.a -lm -o host && ./host")
            .prints(HOST_OUTPUT);
    }
    sandbox.emlc("inspect shapes.a").succeeds().stdout_has("Circles.Circle");
    sandbox.emlc("link shapes.a -o app").fails_with("foreign-object").stderr_has("link it with `cc`");
}

#[test]
fn a_library_can_be_part_of_a_shared_one() {
    let sandbox = Sandbox::copy_of("examples/c-host");
    sandbox.emlc("build --lib shapes.eml -o shapes").succeeds();
    sandbox
        .shell("cc -shared -Wl,-z,text,--whole-archive shapes.a -Wl,--no-whole-archive -lm -o libshapes.so")
        .succeeds();
    sandbox.shell("cc host.c ./libshapes.so -o host && ./host").prints(HOST_OUTPUT);
}

#[test]
fn an_export_needs_a_name_of_its_own() {
    let export = |name: &str| format!("val install = _export \"{name}\" : (unit -> unit) -> unit;");
    let sandbox = Sandbox::with_files(&[
        ("a.sml", &export("f")),
        ("b.sml", &export("f")),
        ("c.sml", &export("eml_init")),
    ]);
    sandbox
        .emlc("build a.sml b.sml")
        .fails_with("duplicate-object")
        .stderr_has("`a` and module `b` both define `f`");
    sandbox.emlc("build c.sml --lib").fails_with("duplicate-object").stderr_has("`eml_init`");
}

#[test]
fn a_plain_import_is_a_direct_call() {
    let text = "val f = _import \"next\" : Int32.int -> Int32.int; fun twice n = f (f n)";
    let listing =
        Sandbox::with_files(&[("p.sml", text)]).emlc("compile p.sml -o out --emit clif").succeeds().stdout;
    let twice = listing.split("; p.twice").nth(1).unwrap().split("\n}").next().unwrap();
    let names: Vec<_> =
        twice.lines().filter_map(|line| line.strip_prefix("; u0:")?.split(" = ").nth(1)).collect();
    assert_eq!(names, ["next"], "{twice}");
}

#[test]
fn an_export_that_is_called_before_eml_init_says_so() {
    let sandbox = Sandbox::copy_of("examples/c-host");
    sandbox.edit("host.c", "eml_init(argc, argv);", "");
    sandbox.emlc("build --lib shapes.eml -o shapes").succeeds();
    sandbox.shell("cc host.c shapes.a -lm -o host && ./host").exits(1).stderr_has("eml_init");
}
