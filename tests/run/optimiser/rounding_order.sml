(* Each operation is rounded in the mode that holds where it stands. Every line compares rounding down with up. *)
open IEEEReal
val zero = length (CommandLine.arguments ())
val one = real (zero + 1) and three = real (zero + 3)
fun show (name, lo : real, hi) = print (name ^ (if lo < hi then " differs\n" else " is the same\n"))
fun down () = setRoundingMode TO_NEGINF
fun up () = setRoundingMode TO_POSINF
fun nearest () = setRoundingMode TO_NEAREST
fun hide x = hd (List.tabulate (zero + 1, fn _ => x))

fun both (name, f) = let val lo = (down (); f ()) val hi = (up (); f ()) in nearest (); show (name, lo, hi) end
fun inlined (x, y) =
  ( both ("sum", fn () => x + 1E~30); both ("difference", fn () => x - 1E~30); both ("quotient", fn () => x / y)
  ; both ("product", fn () => 0.1 * y); both ("root", fn () => Math.sqrt y)
  ; both ("constants", fn () => 1.0 / 3.0); both ("constant root", fn () => Math.sqrt 2.0)
  ; both ("exact", fn () => 1.0 / 4.0); both ("conversion", fn () => real (zero + 9007199254740993))
  ; both ("constant conversion", fn () => real 9007199254740993)
  ; both ("single", fn () => Real32.toLarge (Real32.fromLarge TO_NEAREST x / Real32.fromLarge TO_NEAREST y))
  ; both ("sign of zero", fn () => Real.copySign (1.0, 2.0 - 2.0)) )
val () = hide inlined (one, three)

(* The mode changes in a function that the optimiser cannot see. *)
fun unknown (down, up, x, y) = let val lo = (down (); x / y) val hi = (up (); x / y) in nearest (); (lo, hi) end
val () = let val (lo, hi) = hide unknown (down, up, one, three) in show ("unknown call", lo, hi) end
fun folded (down, up) = let val lo = (down (); 1.0 / 3.0) val hi = (up (); 1.0 / 3.0) in nearest (); (lo, hi) end
val () = let val (lo, hi) = hide folded (down, up) in show ("constants and an unknown call", lo, hi) end

(* The constant is known only by way of memory. *)
fun stored (a : real array, n : int array) =
  let
    fun third () = (Array.update (a, 0, 1.0); Array.sub (a, 0) / 3.0)
    fun big () = (Array.update (n, 0, 9007199254740993); real (Array.sub (n, 0)))
  in
    both ("stored real", third); both ("stored integer", big)
  end
val () = hide stored (Array.array (1, 0.0), Array.array (1, 0))

(* It is computed before the change, and used on one branch after it. *)
fun late (x, y, use) = let val lo = (down (); x / y) in up (); if use then (lo, x / y) else (x, x) end
val () = let val (lo, hi) = hide late (one, three, true) in nearest (); show ("used later", lo, hi) end

(* It does not depend on the loop, but the mode does. *)
fun looping (x, y) =
  let
    val first = (down (); x / y)
    fun loop (0, last) = last | loop (n, _) = let val q = x / y in up (); loop (n - 1, q) end
  in
    (first, loop (zero + 2, 0.0))
  end
val () = let val (lo, hi) = hide looping (one, three) in nearest (); show ("loop", lo, hi) end

fun handled (x, y) = let val lo = (down (); x / y) in (up (); raise Div) handle Div => (lo, x / y) end
val () = let val (lo, hi) = hide handled (one, three) in nearest (); show ("handler", lo, hi) end

(* The second argument is computed after the function has been applied to the first. *)
fun curried (f, x, y) = (down (); (x / y, f () (x / y)))
val () = let val (lo, hi) = hide curried (fn () => (up (); fn q => q), one, three) in nearest (); show ("curried", lo, hi) end

(* The field is computed after the recursive call. *)
datatype chain = End | Link of chain * real
fun chain (0, _, _) = (up (); End) | chain (n, x, y) = Link (chain (n - 1, x, y), x / y)
val lo = (down (); one / three)
val () = case hide chain (1, one, three) of Link (_, hi) => (nearest (); show ("recursion", lo, hi)) | End => ()

val fesetround = _import "fesetround" : Int32.int -> Int32.int;
val fegetround = _import "fegetround" : unit -> Int32.int;
val (downwards, upwards) = ((down (); fegetround ()), (up (); fegetround ()))
fun foreign (x, y) = let val lo = (fesetround downwards; x / y) val hi = (fesetround upwards; x / y) in (lo, hi) end
val () = let val (lo, hi) = hide foreign (one, three) in nearest (); show ("C", lo, hi) end
