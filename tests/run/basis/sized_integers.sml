(* Every fixed precision agrees with unbounded arithmetic at its edges, or raises Overflow. *)
(*! stress 100 *)
functor Check (val name : string  structure I : INTEGER) =
struct
  val bits = valOf I.precision
  val max = IntInf.pow (2, bits - 1) - 1
  val min = ~ max - 1
  val samples = [min, min + 1, min div 2, ~3, ~1, 0, 1, 2, 11, max div 2 + 1, max - 1, max]
  val count = ref 0

  fun outcome f = f () handle Overflow => "Overflow" | Div => "Div"
  fun agree (what, actual, model) =
    let
      val got = outcome (fn () => I.toString (actual ()))
      val wanted = outcome (fn () => let val n = model () in if n < min orelse n > max then "Overflow" else IntInf.toString n end)
    in
      count := !count + 1;
      if got = wanted then () else print (concat [name, ".", what, ": ", got, " for ", wanted, "\n"])
    end

  fun unary (what, f, model) = app (fn a => agree (what, fn () => f (I.fromLarge a), fn () => model a)) samples
  fun binary (what, f, model) = app (fn b => unary (what, fn a => f (a, I.fromLarge b), fn a => model (a, b))) samples

  val () = app binary
    [("+", I.+, IntInf.+), ("-", I.-, IntInf.-), ("*", I.*, IntInf.* ), ("div", I.div, IntInf.div),
     ("mod", I.mod, IntInf.mod), ("quot", I.quot, IntInf.quot), ("rem", I.rem, IntInf.rem),
     ("min", I.min, IntInf.min), ("max", I.max, IntInf.max)]
  val () = app unary
    [("~", I.~, IntInf.~), ("abs", I.abs, IntInf.abs), ("toLarge", I.fromLarge o I.toLarge, fn n => n),
     ("sign", I.fromInt o I.sign, IntInf.fromInt o IntInf.sign)]
  val () =
    app (fn n => (agree ("fromLarge", fn () => I.fromLarge n, fn () => n);
                  agree ("fromString", fn () => valOf (I.fromString (IntInf.toString n)), fn () => n)))
      (min - 1 :: max + 1 :: max * max :: samples)
  val () = print (concat [name, " ", I.toString (valOf I.minInt), " ", I.toString (valOf I.maxInt), ": ",
                          Int.toString (!count), " checks\n"])
end

structure A = Check (val name = "Int8"  structure I = Int8)
structure A = Check (val name = "Int16"  structure I = Int16)
structure A = Check (val name = "Int31"  structure I = Int31)
structure A = Check (val name = "Int32"  structure I = Int32)
structure A = Check (val name = "Int"  structure I = Int)
structure A = Check (val name = "Int64"  structure I = Int64)

val () = print (Int31.toString (0x3FFFFFFE + 1) ^ (Int31.toString (0x3FFFFFFF + 1) handle Overflow => " Overflow\n"))
