(* Values that the optimiser follows through joins and slots, and the order of strings. *)
(*! stress 1000 *)
structure Tables =
struct
  val size = ref 4
  val {get, set} =
    let val table = Array.tabulate (!size, fn i => i * i)
    in {get = fn i => Array.sub (table, i), set = fn (i, x) => Array.update (table, i, x)} end
  val scaled = let val factor = foldl op+ 0.0 [0.5, real (!size)] in fn x => x * factor end
  val first = case List.tabulate (!size, Int.toString) of all as _ :: _ => (fn () => hd all) | [] => raise Empty
  val split = let val by = length (List.tabulate (!size, ignore)) in fn n => if n < 0 then NONE else SOME (n div by, n mod by) end
  val table = {hash = fn s => String.size s mod 3, rows = Array.array (3, [] : string list), same = fn (a : string, b) => a = b}
  fun add {hash, rows, same} key =
    if List.exists (fn it => same (it, key)) (Array.sub (rows, hash key)) then false
    else (Array.update (rows, hash key, key :: Array.sub (rows, hash key)); true)
end

structure Main =
struct
  open Tables
  fun line words = print (String.concatWith " " words ^ "\n")
  val () = set (1, 10)
  val () = line [Int.toString (get 1 + get 3), Real.toString (scaled 2.0), first (), Int.toString (#2 (valOf (split 7)))]
  val () = line (map (Bool.toString o add table) ["a", "abcd", "a", ""])

  datatype shape = Nothing | Unknown | Circle of real | Box of int * string
  fun sum (a, b) =
    case (if a > 0 then SOME (a * 2) else NONE, case b of 0 => Nothing | 1 => Unknown | 2 => Circle (real a) | _ => Box (b, "box")) of
      (SOME x, Box (y, name)) => name ^ Int.toString (x + y)
    | (_, Circle r) => Real.toString r
    | (NONE, Unknown) => "unknown"
    | (SOME x, Nothing) => Int.toString x
    | _ => "-"
  val () = line (List.tabulate (8, fn i => sum (i div 4 * 3, i mod 4)))

  fun longest words =
    case foldl (fn (w, best as SOME (n, _)) => if String.size w > n then SOME (String.size w, w) else best
                 | (w, NONE) => SOME (String.size w, w)) NONE words of
      SOME (_, w) => w
    | NONE => "none"
  val () = line (map longest [[], ["a", "ccc", "bb", "ddd"]])

  fun either (n, x) = 1 + ((if n = 0 then raise Div else if n = 1 then ~ else abs) handle Div => fn y => y div n) x
  val () = line (map (fn n => Int.toString (either (n, ~5)) handle Div => "div") [0, 1, 2])

  (* A record may hold a function that no constant one does. *)
  type field = {get : int * int -> int, set : (int * int) * int -> int * int}
  val fields : field list = [{get = #1, set = fn ((_, b), a) => (a, b)}, {get = #2, set = fn ((a, _), b) => (a, b)}]
  fun scaledBy n : field = {get = fn (a, b) => n * a + b, set = fn (_, x) => (x div n, x mod n)}
  fun bump (all : field list) = foldl (fn (field, pair) => #set field (pair, #get field pair + 1)) (1, 8) all
  val () = line (map (fn (a, b) => Int.toString a ^ "/" ^ Int.toString b) (map bump [fields, fields @ [scaledBy (!size + 6)]]))

  datatype tree = Tip | Leaf of real | Fork of tree * tree
  fun leaves (0, _, seen) = "out of fuel" :: seen
    | leaves (_, [], seen) = seen
    | leaves (fuel, (Fork (a, b), depth) :: rest, seen) = leaves (fuel - 1, (b, depth + 1) :: (a, depth + 1) :: rest, seen)
    | leaves (fuel, (Leaf x, depth) :: rest, seen) = leaves (fuel, rest, Real.toString (x + real depth) :: seen)
    | leaves (fuel, (Tip, _) :: rest, seen) = leaves (fuel, rest, seen)
  fun drain (work, n) =
    if n > 40 then length work
    else case work of [] => n | x :: rest => (if 6 div x > 1 then drain (x + 1 :: x + 1 :: rest, n + 1) else drain (rest, n))
  fun count ([], n) = n | count (x :: rest, n) = if x > 1 then count (x - 1 :: x - 2 :: rest, n) else count (rest, n + x)
  val tree = Fork (Fork (Leaf 0.5, Tip), Fork (Leaf 1.5, Fork (Leaf 2.5, Tip)))
  val () = List.app (fn fuel => line (leaves (fuel, [(tree, 0)], []))) [3, 9]
  val () = line (map Int.toString [drain ([3], 0), drain ([1, 1, 1, 1, 1, 1, 1], 0), count ([], 1), count ([10, 1], 0)])

  (* Every length around a word's, with a low or a high byte at every place. *)
  val strings =
    List.concat (List.tabulate (19, fn length =>
      List.tabulate (2 * length + 1, fn k =>
        CharVector.tabulate (length, fn i => if i <> k div 2 then #"a" else if k mod 2 = 0 then #"\255" else #"\000"))))
  fun agrees a b =
    let val order = List.collate Char.compare (explode a, explode b)
    in
      String.compare (a, b) = order andalso (a >= b) = (order <> LESS)
      andalso (if a < b then LESS else if a = b then EQUAL else if a > b then GREATER else raise Match) = order
    end
  val () = line [Bool.toString (List.all (fn a => List.all (agrees a) strings) strings)]
end
