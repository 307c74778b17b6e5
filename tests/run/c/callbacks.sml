fun show items = print (String.concatWith " " items ^ "\n")
val fix = Real.fmt (StringCvt.FIX (SOME 1))
fun churn n = length (List.tabulate (n, fn i => [i]))

(* Calls nest, and each level keeps a list alive across the collections below it. *)
val descend = _import "descend" reentrant : int -> int;
fun level 0 = churn 500
  | level depth = let val kept = [depth, churn 10] val below = descend (depth - 1) in foldl op + below kept end
val () = (_export "ml_descend" : (int -> int) -> unit;) level
val () = show [Int.toString (descend 50)]

val visitAll = _import "visit_all" reentrant : string * real array * int -> unit;
val () = (_export "ml_visit" : (string * real -> real) -> unit;) (fn (name, x) => x * real (size name + churn 7))
val xs = Array.fromList [1.0, 2.0]
val () = (visitAll ("a" ^ "bc", xs, 2); show [fix (Array.sub (xs, 0)), fix (Array.sub (xs, 1))])

val installGreet =
  _export "ml_greet" : (Int8.int * Real32.real * bool * char * Word64.word * Word16.word * int * Int32.int -> string) -> unit;
val () = installGreet (fn (n, x, flag, c, w, a, b, d) =>
  String.concatWith "," [Int8.toString n, fix (Real32.toLarge x), Bool.toString (flag = true), str c,
                         Word64.toString w, Word16.toString a, Int.toString b, Int32.toString d])
val () = show [(_import "greeting" reentrant : unit -> string;) ()]

(* A callback may be replaced and may handle its own exceptions; the caller's handler is still there afterwards. *)
val installTick = _export "ml_tick" : (unit -> unit) -> unit;
val tick = _import "tick" reentrant : unit -> unit;
val () = (installTick (fn () => print "tick "); tick ())
val () = installTick (fn () => ignore (hd []) handle Empty => print "tock ")
val () = (tick (); raise Size) handle Size => print "handled\n"
