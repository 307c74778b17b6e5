//! Programs as debuggers and profilers see them.

use object::read::elf::ElfFile64;
use object::{LittleEndian, Object, ObjectSymbol};

use crate::support::{Sandbox, is_installed};

const LIBRARY: &str = "structure Shapes = struct
  class Square(side : int) of {side}
  fun area : Square -> int
  extend fun area (Square {side}) =
    let val result = side * side
    in print (Int.toString result); result end
end";
const MAIN: &str = "structure Main = struct
  fun descend 0 = Shapes.area (Shapes.Square 3) + 1
    | descend n = hd (rev (List.tabulate (n, fn i => i))) + descend (n - 1)
  val total = descend (length (CommandLine.arguments ()) + 100)
end";

fn built(level: &str) -> Sandbox {
    let sandbox = Sandbox::with_files(&[("src/shapes.eml", LIBRARY), ("src/main.eml", MAIN)]);
    sandbox.emlc(&format!("build src {level} -o app")).succeeds();
    sandbox
}

#[test]
fn gdb_stops_at_a_line_and_shows_the_calls() {
    if !is_installed("gdb") {
        return;
    }
    for (level, place) in [("-O0", "shapes.eml:6"), ("-O1", "src/shapes.eml:6")] {
        // Collections replace return addresses, and the backtrace must see through that.
        let line = format!("EML_GC_STRESS=1 gdb -nx -batch -ex 'break {place}' -ex run -ex backtrace ./app");
        built(level)
            .shell(&line)
            .stdout_has("area () at shapes.eml:6")
            .stdout_has("in print (Int.toString result)")
            .stdout_has("in descend () at main.eml:3")
            .stdout_has("at main.eml:4")
            .stdout_has("in main ()");
    }
}

#[test]
fn a_profiler_finds_each_function_by_its_source_name() {
    let bytes = built("").read("app");
    let file = ElfFile64::<LittleEndian>::parse(bytes.as_slice()).unwrap();
    for name in ["Main.descend", "Shapes.area$Square$case"] {
        assert!(file.symbols().any(|symbol| symbol.name() == Ok(name) && symbol.size() > 0), "{name}");
    }
}
