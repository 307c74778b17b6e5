(* Loops that lose their checks, their repeated reads or half their trips. Each runs over every range between values
 * near the ends of its arrays and of `int`, and must do as much as its twin that a call keeps from being touched. *)
val (least, greatest) = (valOf Int.minInt, valOf Int.maxInt)
val ends = [least, least + 1, least + 9, ~9, ~1, 0, 1, 2, 7, 12, 13, 14, 15, 30, greatest - 9, greatest - 1, greatest]
val hook = ref (fn () => ())

functor Loops (val pause : unit -> unit) =
struct
  val seen = ref 0
  fun note n = (pause (); seen := (!seen * 3 + n mod 101) mod 1000003)

  fun up (low, high, by, body) = let fun go i = if i < high then (pause (); body i; go (i + by)) else () in go low end
  fun upTo (low, high, body) = let fun go i = if i > high then () else (pause (); body i; go (i + 1)) in go low end
  fun down (high, low, by, body) = let fun go i = if i >= low then (pause (); body i; go (i - by)) else () in go high end
  fun until (low, high, body) = let fun go i = if i = high then () else (pause (); body i; go (i + 1)) in go low end

  fun words (low, high, a) =
    let
      val (first, last) = (Word.fromInt low, Word.fromInt high)
      fun go w = if w <= last then (pause (); Array.update (a, Word.toIntX (w - first), 1); go (w + 0w1)) else ()
    in
      go first
    end

  fun wraps (low, high, a) =
    let
      fun go (i, w) = if i < high then (pause (); Array.update (a, Word.toIntX w, i); go (i + 1, w + 0wx2000000000000000)) else ()
    in
      go (low, 0w3)
    end

  fun search (low, high, a) =
    let
      fun go (i, k) =
        if i >= high - 1 then note k
        else if Array.sub (a, i) + Array.sub (a, i + 1) = 19 then app note [i, k, length [i, k]]
        else (pause (); go (i + 1, k - low))
    in
      go (low, high)
    end

  fun swapping (low, high, a) =
    let
      fun go (i, j) =
        if i = high then ()
        else (Array.update (a, i, Array.sub (a, j)); pause (); if Array.sub (a, i) = 4 then note j else go (i + 1, j - 1))
    in
      go (low, 12)
    end

  val cursor = ref 0
  fun walk (low, high, a, other) =
    (cursor := low; while !cursor < high do (note (Array.sub (a, !cursor)); other := !other + 1; cursor := !cursor + 1))
  val steps = ref 0
  fun count (low, high, a) =
    (cursor := low; steps := 0; while !cursor < high do (pause (); steps := !steps + Array.sub (a, !cursor); cursor := !cursor + 1))

  val grid = Array2.tabulate Array2.RowMajor (13, 14, op +)

  val onIntegers : (int * int * int array -> unit) list =
    [ fn (low, high, a) => up (low, high, 1, fn i => Array.update (a, i, Array.sub (a, i - 1) + i))
    , fn (low, high, a) => up (low, high, 3, fn i => Array.update (a, i + 1, Array.sub (a, i)))
    , fn (low, high, a) => up (low, high, ~1, fn i => Array.update (a, i, i * i))
    , fn (low, high, a) => up (low, high, 2, fn i => Array.update (a, i - low, i))
    , fn (low, high, a) => upTo (low, high, fn i => Array.update (a, i - low, i))
    , fn (low, high, a) => upTo (low, high, fn i => Array.update (a, high - i, i * low))
    , fn (low, high, a) => down (high, low, 1, fn i => Array.update (a, i - low, ~i))
    , fn (low, high, a) => down (high, low, 4, fn i => Array.update (a, i, Array.sub (a, 13 - i)))
    , fn (low, high, a) => until (low, high, fn i => Array.update (a, i, Array.sub (a, i) + low * high))
    , fn (low, high, a) => until (0, 6, fn i => Array.update (a, low * i + high, i))
    , fn (low, high, a) => up (low, high, 1, fn i => Array.update (a, i, if i > 0 then Array.sub (a, i - 1) else 5))
    , fn (low, high, a) => up (low, high, 1, fn i => Array.update (a, i, Array.sub (a, i + 2) handle Subscript => ~1))
    , fn (low, high, a) => up (0, 9, 1, fn i => Array.update (a, i, if Array.sub (a, i) > 20 then low div high else i + high))
    , fn (low, high, a) => up (low, high, 1, fn i => Array.update (a, i, Array2.sub (grid, i, low) + Array2.sub (grid, 2, i)))
    , fn (low, high, a) => up (0, 2, 1, fn i => up (low, high, 1, fn j => Array.update (a, i + j, Array.sub (a, j) + 1)))
    , fn (low, high, a) => walk (low, high, a, cursor)
    , fn (low, high, a) => walk (low, high, a, seen)
    , fn (low, high, a) => (count (low, high, a) handle Subscript => (); note (!steps); note (!cursor))
    , words, wraps, search, swapping ]

  val onReals : (int * int * real array * real array -> unit) list =
    [ fn (low, high, a, b) => up (low, high, 1, fn i => Array.update (a, i, 0.1 * Array.sub (b, i) + Array.sub (a, i)))
    , fn (low, high, a, b) => up (low, high, 1, fn i => Array.update (a, i, Array.sub (b, i - 1) / 3.0))
    , fn (low, high, a, b) => upTo (low, high, fn i => Array.update (a, i, Math.sqrt (abs (Array.sub (b, i + 1)))))
    , fn (low, high, a, b) => until (0, 11, fn i => Array.update (a, i + low, ~ (Array.sub (b, i + high)) - 0.7))
    , fn (low, high, a, b) => until (low, high, fn i => (Array.update (a, i, 1.5); Array.update (b, i + 1, 2.5))) ]

  fun outcome run = (seen := 0; (run (); "") handle e => exnName e) ^ Int.toString (!seen)
  fun text show array = Array.foldr (fn (x, rest) => show x :: rest) [] array

  fun results (low, high) =
    let
      fun integers loop =
        let val a = Array.tabulate (14, fn i => i) in outcome (fn () => loop (low, high, a)) :: text Int.toString a end
      fun reals isShared loop =
        let
          val a = Array.tabulate (14, fn i => real i / 7.0)
          val b = if isShared then a else Array.tabulate (15, fn i => 1.0 - real i)
          val ending = outcome (fn () => loop (low, high, a, b))
        in
          ending :: List.concat (map (text (Word8Vector.foldl (fn (b, s) => str (Byte.byteToChar b) ^ s) "" o PackRealLittle.toBytes)) [a, b])
        end
    in
      map integers onIntegers @ map (reals true) onReals @ map (reals false) onReals
    end
end

structure Quick = Loops (fun pause () = ())
structure Plain = Loops (fun pause () = !hook ())

val (finished, raised, wrong) = (ref 0, ref 0, ref 0)
fun tally (quick, plain) =
  let val counter = if quick <> plain then wrong else if Char.isUpper (String.sub (hd plain, 0)) then raised else finished
  in counter := !counter + 1 end
val () = app (fn low => app (fn high => ListPair.app tally (Quick.results (low, high), Plain.results (low, high))) ends) ends
val () = app (fn (name, count) => print (Int.toString (!count) ^ " " ^ name ^ "\n")) [("finished", finished), ("raised", raised), ("wrong", wrong)]
(*! stress 5000 *)
