(* Arithmetic that is done in 32 raw bits, at its boundaries, against the same on unbounded integers. *)
(*! stress 1000 *)
val modulus : IntInf.int = 0x100000000
fun check (name, holds) = if holds then () else print (name ^ " is wrong\n")
fun each values test = app (fn a => app (fn b => test (a, b)) values) values

val words : Word32.word list = [0w0, 0w1, 0w31, 0wx7FFFFFFF, 0wx80000000, 0wx80000001, 0wxDEADBEEF, 0wxFFFFFFFF]
val big = Word32.toLargeInt
fun left (n, count) = IntInf.<< (n, count) mod modulus

fun mix (0, h, _) = h
  | mix (n, h, w : Word32.word) =
      let val rotated = Word32.orb (Word32.<< (h, 0w13), Word32.>> (h, 0w19))
      in mix (n - 1, if rotated < w then rotated * 0wxCC9E2D51 - w else Word32.xorb (rotated + w, Word32.notb h), w) end

fun mixBig (0, h, _) = h
  | mixBig (n, h, w) =
      let val rotated = left (h, 0w13) + IntInf.~>> (h, 0w19)
          val next = if rotated < w then rotated * 0xCC9E2D51 - w else IntInf.xorb (rotated + w, IntInf.notb h)
      in mixBig (n - 1, next mod modulus, w) end

val () = each words (fn (a, b) => check ("mixing", big (mix (9, a, b)) = mixBig (9, big a, big b)))

fun shifts (a : Word32.word, b, count) =
  Word32.xorb (Word32.<< (a * b, count), Word32.>> (a + b, count) * 0w3) + Word32.~>> (a - b, count)

fun shiftsBig (a, b, count) =
  let val signed = (a - b + modulus div 2) mod modulus - modulus div 2
      val mixed = IntInf.xorb (left (a * b, count), IntInf.~>> ((a + b) mod modulus, count) * 3)
  in (mixed + IntInf.~>> (signed, count)) mod modulus end

val () =
  each words (fn (a, b) =>
    app (fn count => check ("shifting", big (shifts (a, b, count)) = shiftsBig (big a, big b, count)))
      [0w0, 0w1, 0w31, 0w32, 0w33, 0w62, 0w63, 0w64])

(* Only the first is a rotation. *)
fun turns (w : Word64.word, v) =
  [Word64.orb (Word64.>> (w, 0w57), Word64.<< (w, 0w7)), Word64.xorb (Word64.<< (w, 0w7), Word64.>> (w, 0w56)),
   Word64.<< (w, 0w7) + Word64.>> (v, 0w57), Word64.orb (Word64.<< (w, 0w7), Word64.~>> (w, 0w57))]

val () =
  check ("rotating",
    !(ref turns) (valOf (Word64.fromString "8100000000000001"), 0w0)
    = [0wx80000000000000C0, 0wx8000000000000001, 0wx8000000000000080, 0wxFFFFFFFFFFFFFFC0])

(* Masked by hand, with a use that needs the bits above the mask. *)
fun step (0, seed, wide) = (seed, wide)
  | step (n, seed, _) =
      let val wide = Word.xorb (seed, Word.>> (seed, 0w3)) * 0w1664525 + 0w1013904223
      in step (n - 1, Word.andb (wide, 0wxFFFFFFFF), wide) end

fun stepBig (0, seed, wide) = (seed, wide)
  | stepBig (n, seed, _) =
      let val wide = IntInf.xorb (seed, IntInf.~>> (seed, 0w3)) * 1664525 + 1013904223
      in stepBig (n - 1, wide mod modulus, wide) end

val () =
  app (fn seed =>
         let val (a, b) = step (5, Word.fromLargeInt seed, 0w0)
         in check ("masking", (Word.toLargeInt a, Word.toLargeInt b) = stepBig (5, seed, 0)) end)
    (0x1FFFFFFFFF :: map big words)

val integers : Int32.int list =
  [0, 1, ~1, 2, 46341, ~46341, 0x40000000, ~0x40000000, 0x7FFFFFFF, ~0x7FFFFFFF, ~0x80000000]
fun fit n = if n < ~0x80000000 orelse n > 0x7FFFFFFF then raise Overflow else n : IntInf.int

(* The handler sees how far the loop got. *)
fun walk (0, a, _) = (0, a)
  | walk (n, a : Int32.int, b) =
      case SOME (if a < b then a * b - 1 else ~a + b + 1) handle Overflow => NONE of
        SOME next => walk (n - 1, next, b)
      | NONE => (n, a)

fun walkBig (0, a, _) = (0, a)
  | walkBig (n, a, b) =
      case SOME (if a < b then fit (fit (a * b) - 1) else fit (fit (fit (~a) + b) + 1)) handle Overflow => NONE of
        SOME next => walkBig (n - 1, next, b)
      | NONE => (n, a)

val () =
  each integers (fn (a, b) =>
    let val (n, last) = walk (6, a, b)
    in check ("overflow", (n, Int32.toLarge last) = walkBig (6, Int32.toLarge a, Int32.toLarge b)) end)

val () = print "done\n"
