(* C reads the numbers of a packed sequence or ref as values, like those of any other. *)
(*! stress 1000 *)
type numbers =
  Int32.int array * bool vector * int array * Int64.int vector * Real32.real array * Word64.word ref * Int64.int
  * (int * real * {x : real, y : real}) array

val install = _export "numbers" : (unit -> numbers) -> unit;
val show = _import "show" reentrant : unit -> unit;
val total = _import "total" : unit -> Int64.int;

val () =
  install (fn () =>
    (Array.fromList [~5, 0x7FFFFFFF], Vector.tabulate (3, fn i => i = 1), Array.array (2, ~7),
     Vector.tabulate (1000, fn i => Int64.fromInt i - 0x4000000000000001), Array.array (3, 1.5), ref 0wxFF, ~9,
     Array.tabulate (2, fn i => (i, 0.5, {x = real i, y = ~2.0}))))

val () = show ()
val () = print (Int64.toString (total ()) ^ "\n")
val () = print (Int.toString (length (List.tabulate (200000, fn i => i))) ^ "\n")
val () = print (Int64.toString (total ()) ^ "\n")
