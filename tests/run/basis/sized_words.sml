(* Every word size agrees with unbounded arithmetic, shifts by the size or more included. *)
(*! stress 100 *)
functor Check (val name : string  structure W : WORD) =
struct
  val modulus = IntInf.pow (2, W.wordSize)
  val half = modulus div 2
  val samples = [0, 1, 2, 0x55, half div 2, half - 1, half, half + 1, modulus - 1]
  val count = ref 0

  fun signed n = if n >= half then n - modulus else n
  fun outcome f = IntInf.toString (f ()) handle Overflow => "Overflow" | Div => "Div"
  fun agree (what, actual, model) =
    (count := !count + 1;
     if outcome actual = outcome model then ()
     else print (concat [name, ".", what, ": ", outcome actual, " for ", outcome model, "\n"]))

  fun convert (what, f, model) = app (fn a => agree (what, fn () => f (W.fromLargeInt a), fn () => model a)) samples
  fun unary (what, f, model) = convert (what, W.toLargeInt o f, fn a => model a mod modulus)
  fun binary (what, f, model) = app (fn b => unary (what, fn a => f (a, W.fromLargeInt b), fn a => model (a, b))) samples
  fun shift (what, f, model) =
    app (fn n => unary (what, fn a => f (a, n), fn a => model (a, IntInf.pow (2, Word.toInt (Word.min (n, 0w200))))))
      ([0w0, 0w1, 0w62, 0w63, 0w64, 0w65, 0w128, Word.notb 0w0]
       @ map (fn d => Word.fromInt (W.wordSize + d)) [~1, 0, 1])

  val () = app binary
    [("+", W.+, IntInf.+), ("-", W.-, IntInf.-), ("*", W.*, IntInf.* ), ("div", W.div, IntInf.div),
     ("mod", W.mod, IntInf.mod), ("andb", W.andb, IntInf.andb), ("orb", W.orb, IntInf.orb),
     ("xorb", W.xorb, IntInf.xorb), ("min", W.min, IntInf.min), ("max", W.max, IntInf.max)]
  val () = app unary
    [("~", W.~, IntInf.~), ("notb", W.notb, IntInf.notb), ("toString", valOf o W.fromString o W.toString, fn n => n),
     ("fromLargeInt", fn w => W.fromLargeInt (W.toLargeInt w - 5 * modulus * modulus), fn n => n)]
  val () = app shift [("<<", W.<<, IntInf.* ), (">>", W.>>, IntInf.div), ("~>>", W.~>>, fn (a, d) => signed a div d)]
  val () = app convert
    [("toLargeIntX", W.toLargeIntX, signed),
     ("toInt", Int.toLarge o W.toInt, Int.toLarge o Int.fromLarge),
     ("toIntX", Int.toLarge o W.toIntX, Int.toLarge o Int.fromLarge o signed),
     ("toLarge", LargeWord.toLargeInt o W.toLarge, fn n => n),
     ("toLargeX", LargeWord.toLargeIntX o W.toLargeX, signed)]
  val () = print (concat [name, " ", W.toString (W.fromInt ~1), ": ", Int.toString (!count), " checks\n"])
end

structure A = Check (val name = "Word8"  structure W = Word8)
structure A = Check (val name = "Word16"  structure W = Word16)
structure A = Check (val name = "Word31"  structure W = Word31)
structure A = Check (val name = "Word32"  structure W = Word32)
structure A = Check (val name = "Word"  structure W = Word)
structure A = Check (val name = "Word64"  structure W = Word64)

val () = print (Word31.toString (0wx7FFFFFFF + 0w2) ^ " " ^ Word31.toString (0w0 - 0w1) ^ "\n")
