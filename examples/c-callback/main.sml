(* Calls a C library, which calls back. To run it: emlc run main.sml quadrature.c *)
structure Quadrature =
struct
  val runningSums = _import "running_sums" : real array * int -> unit;

  local
    val simpson = _import "integrate" reentrant : real * real * Int32.int -> real;
    val install = _export "integrand" : (real -> real) -> unit;
    (* The integrands in progress, innermost first: one of them may itself integrate. *)
    val active : (real -> real) list ref = ref []
    val () = install (fn x => hd (!active) x)
  in
    fun integrate (f, from, to) = (active := f :: !active; simpson (from, to, 100) before active := tl (!active))
  end
end

fun report (what, x) = print (what ^ ": " ^ Real.fmt (StringCvt.FIX (SOME 4)) x ^ "\n")

val () = report ("sin from 0 to pi", Quadrature.integrate (Math.sin, 0.0, Math.pi))
val () = report ("x * y over a triangle",
                 Quadrature.integrate (fn x => Quadrature.integrate (fn y => x * y, 0.0, x), 0.0, 1.0))

val halves = Array.tabulate (10, fn i => Math.pow (0.5, real i))
val () = Quadrature.runningSums (halves, Array.length halves)
val () = report ("ten halvings", Array.sub (halves, 9))
