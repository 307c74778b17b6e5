//! Open streams are closed however a program ends, and the standard ones stay open for a C host.

use crate::support::Sandbox;

const LAYERS: &str = r#"
fun layer (name, emit, mode) =
  (TextIO.mkOutstream o TextIO.StreamIO.mkOutstream) (TextPrimIO.WR
    { name = name, chunkSize = 64
    , writeVec = SOME (fn s => (emit (CharVectorSlice.vector s); CharVectorSlice.length s))
    , writeArr = NONE, writeVecNB = NONE, writeArrNB = NONE, block = NONE, canOutput = NONE
    , getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
    , close = fn () => emit ("/" ^ name), ioDesc = NONE }, mode)
fun into stream text = TextIO.output (stream, text)
fun source (name, close) =
  TextIO.StreamIO.mkInstream (TextPrimIO.RD
    { name = name, chunkSize = 65536, readVec = SOME (fn n => CharVector.tabulate (n, fn _ => #"x"))
    , readArr = NONE, readVecNB = NONE, readArrNB = NONE, block = NONE, canInput = NONE, avail = fn () => NONE
    , getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE, close = close, ioDesc = NONE }, "")
val show = into TextIO.stdOut
"#;

fn program(text: &str) -> Sandbox {
    Sandbox::with_files(&[("p.sml", &format!("{LAYERS}{text}"))])
}

#[test]
fn every_ending_but_terminate_closes_them_once_newest_first() {
    let endings = [
        ("()", 0, "text/outer/inner/idle/reader"),
        ("OS.Process.exit OS.Process.failure", 1, "text/outer/inner/idle/reader"),
        ("Unix.exit 0w3", 3, "text/outer/inner/idle/reader"),
        ("raise Fail \"x\"", 1, "text/outer/inner/idle/reader"),
        ("OS.Process.atExit (fn () => into outer \"+\")", 0, "text+/outer/inner/idle/reader"),
        ("TextIO.closeOut outer", 0, "text/outer/inner/idle/reader"),
        ("ignore (TextIO.StreamIO.getWriter (TextIO.getOutstream idle))", 0, "text/outer/inner/reader"),
        ("ignore (TextIO.StreamIO.getReader reader)", 0, "text/outer/inner/idle"),
        ("OS.Process.terminate OS.Process.success", 0, ""),
    ];
    for (ending, status, output) in endings {
        let sandbox = program(&format!(
            r#"val reader = source ("reader", fn () => show "/reader")
               val idle = layer ("idle", show, IO.NO_BUF)
               val outer = layer ("outer", into (layer ("inner", show, IO.BLOCK_BUF)), IO.BLOCK_BUF)
               val () = into outer "text"
               val () = {ending}"#
        ));
        sandbox.emlc("run p.sml").exits(status).require(|outcome| outcome.stdout == output, output);
    }
}

#[test]
fn a_stack_overflow_closes_them() {
    let sandbox = program(
        r#"val () = into (layer ("layer", show, IO.BLOCK_BUF)) "text"
           fun deep n = if n < 0 then 0 else deep (n + 1) div 2
           val _ = deep 0"#,
    );
    let ended = sandbox.shell("EML_MAX_STACK=1M $EMLC run p.sml");
    ended.exits(1).stderr_has("stack overflow").stdout_has("text/layer");
}

#[test]
fn a_writer_may_open_streams_and_exit_as_it_closes() {
    let sandbox = program(
        r#"val older = layer ("older", show, IO.BLOCK_BUF)
           fun last text = (into (layer ("late", show, IO.BLOCK_BUF)) text; Unix.exit 0w4)
           val newer = layer ("newer", last, IO.BLOCK_BUF)"#,
    );
    sandbox.emlc("run p.sml").exits(4).stdout_has("/newer/late/older");
}

#[test]
fn a_layer_is_closed_before_a_newer_file() {
    let sandbox = program(
        r#"val target = ref TextIO.stdOut
           val outer = layer ("outer", fn text => into (!target) text, IO.BLOCK_BUF)
           val () = (target := TextIO.openOut "log"; into outer "text")"#,
    );
    sandbox.emlc("run p.sml").prints("");
    assert_eq!(sandbox.read("log"), b"text/outer");
}

#[test]
fn one_failure_is_reported_and_stops_no_other_stream() {
    let sandbox = program(
        r#"val good = layer ("good", show, IO.BLOCK_BUF)
           val bad = layer ("bad", fn _ => raise Fail "broken", IO.BLOCK_BUF)"#,
    );
    sandbox.emlc("run p.sml").exits(1).stdout_has("/good").stderr_has("output was lost at exit");
}

#[test]
fn streams_may_share_a_descriptor_or_outlive_it() {
    let sandbox = program(
        r#"fun on fd = (TextIO.mkOutstream o TextIO.StreamIO.mkOutstream) (Posix.IO.mkTextWriter
             {fd = fd, name = "", appendMode = false, initBlkMode = true, chunkSize = 64}, IO.BLOCK_BUF)
           val [shared, gone] = map (fn name => Posix.FileSys.creat (name, Posix.FileSys.S.irwxu)) ["log", "gone"]
           val () = app (fn fd => into (on fd) "x") [shared, shared, Posix.FileSys.stdout]
           val () = (on gone; Posix.IO.close gone; show "y")"#,
    );
    sandbox.emlc("run p.sml").prints("xy");
    assert_eq!(sandbox.read("log"), b"xx");
}

#[test]
fn a_c_host_still_has_the_standard_streams() {
    let sandbox = program(
        r#"val (writer, mode) = TextIO.StreamIO.getWriter (TextIO.getOutstream TextIO.stdErr)
           val () = TextIO.setOutstream (TextIO.stdErr, TextIO.StreamIO.mkOutstream (writer, mode))
           val () = into (layer ("layer", show, IO.BLOCK_BUF)) "text""#,
    );
    sandbox.write(
        "host.c",
        r#"#include <stdio.h>
           #include <stdlib.h>
           #include <fcntl.h>
           static void last(void) { printf(" %d", fcntl(0, F_GETFD)); fputs("err", stderr); }
           __attribute__((constructor)) static void first(void) { atexit(last); }"#,
    );
    sandbox.emlc("run p.sml host.c").prints("text/layer 0").stderr_has("err");
}

#[test]
fn tracking_keeps_no_input_and_no_closed_stream_alive() {
    let sandbox = program(
        r#"fun repeat 0 _ = () | repeat n f = (f (); repeat (n - 1) f)
           fun skip 0 _ = () | skip n s = skip (n - 1) (#2 (TextIO.StreamIO.input s))
           fun big () = CharVector.tabulate (65536, fn _ => #"x")
           val () = skip 2000 (source ("endless", ignore))
           val () = repeat 2000 (fn () => TextIO.input1 (TextIO.openString (big ())))
           val () = repeat 2000 (fn () => TextIO.StreamIO.mkInstream (TextPrimIO.openVector (big ()), big ()))
           val () = repeat 1000000 (fn () => TextIO.closeOut (layer ("", ignore, IO.BLOCK_BUF)))
           val () = repeat 1000000 (fn () => TextIO.StreamIO.closeIn (source ("", ignore)))
           val () = show "done""#,
    );
    sandbox.emlc("build p.sml").succeeds();
    sandbox.shell("EML_MAX_HEAP=24M ./p").prints("done");
}
