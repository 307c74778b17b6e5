//! The examples that call C and that C calls. The types that cross are tested in tests/run/c.

use crate::support::Sandbox;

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
    sandbox
        .shell("c++ -Wall -Werror -x c++ host.c -x none shapes.a -lm -o host && ./host")
        .prints(HOST_OUTPUT);
}

#[test]
fn an_export_that_is_called_before_eml_init_says_so() {
    let sandbox = Sandbox::copy_of("examples/c-host");
    sandbox.edit("host.c", "eml_init(argc, argv);", "");
    sandbox.emlc("build --lib shapes.eml -o shapes").succeeds();
    sandbox.shell("cc host.c shapes.a -lm -o host && ./host").exits(1).stderr_has("eml_init");
}
