(* `=` at known types agrees with position in a list of distinct values, each built twice. *)
(*! stress 10000 *)
structure Terms =
struct
  datatype term = Hole | Star | Var of int | Big of Int64.int * char | App of string * term list | Let of dec * term
  and dec = Val of {name : string, body : term, strict : bool} | Cell of int ref | Row of term vector
  datatype 'a nest = Flat of 'a | Deeper of ('a * 'a) nest
  datatype packed = Flags of bool vector | Bytes of Word8.word vector | Wide of Int64.int vector
  datatype rose = Rose of int * rose list
  datatype ('a, 'b) either = Left of 'a | Right of 'b
end

structure Hidden :> sig eqtype t val make : int -> t end =
struct
  type t = int * string
  fun make n = (n, Int.toString n)
end

structure Main =
struct
  open Terms

  val zero = ref 0
  fun n k = k + !zero
  fun s text = String.implode (String.explode text)
  fun indexed values = ListPair.zip (List.tabulate (length values, fn i => i), values)

  fun check name equal make =
    let
      val (left, right) = (indexed (make ()), indexed (make ()))
      val holds = List.all (fn (i, x) => List.all (fn (j, y) => equal (x, y) = (i = j)) (left @ right)) left
    in
      print (name ^ (if holds then " ok\n" else " WRONG\n"))
    end

  val (cell, other) = (ref 1, ref 1)
  val (row, twin) = (Array.array (1, 0), Array.array (1, 0))

  fun terms () =
    [Hole, Star, Var (n 0), Var (n 1), Big (Int64.fromInt (n 1), #"a"), Big (Int64.fromInt (n 1), #"b"),
     Big (valOf Int64.minInt + 1, #"a"), App (s "f", []), App (s "g", []), App (s "f", [Hole]),
     App (s "f", [Hole, Var (n 2)]), Let (Cell cell, Star), Let (Cell other, Star), Let (Cell cell, Hole),
     Let (Val {name = s "x", body = Var (n 1), strict = true}, Star),
     Let (Val {name = s "x", body = Var (n 1), strict = false}, Star), Let (Row (Vector.fromList []), Star),
     Let (Row (Vector.fromList [Var (n 1)]), Star), Let (Row (Vector.fromList [Var (n 1), Hole]), Star),
     Let (Row (Vector.fromList [Var (n 1), Star]), Star)]

  (* Every length around a word's, with a zero byte or another letter at every place. *)
  fun strings () =
    List.concat (List.tabulate (26, fn length =>
      List.tabulate (2 * length + 1, fn k =>
        CharVector.tabulate (length, fn i => if i <> k div 2 then #"a" else if k mod 2 = 0 then #"b" else #"\000"))))

  val () = check "terms" (fn (x : term, y) => x = y) terms
  val () = check "unequal" (fn (x : term, y) => not (x <> y)) terms
  val () = check "strings" (fn (x : string, y) => x = y) strings
  val () = check "options" (fn (x : (int * string) option option, y) => x = y) (fn () =>
    [NONE, SOME NONE, SOME (SOME (n 1, s "a")), SOME (SOME (n 1, s "b")), SOME (SOME (n 2, s "a"))])
  val () = check "nests" (fn (x : int nest, y) => x = y) (fn () =>
    [Flat (n 1), Deeper (Flat (n 1, 1)), Deeper (Flat (n 1, 2)), Deeper (Deeper (Flat ((n 1, 1), (1, 1))))])
  val () = check "roses" (fn (x : rose, y) => x = y) (fn () =>
    [Rose (n 1, []), Rose (n 2, []), Rose (n 1, [Rose (1, [])]), Rose (n 1, [Rose (2, [])])])
  val () = check "eithers" (fn (x : (Word64.word, IntInf.int) either, y) => x = y) (fn () =>
    [Left (Word64.fromInt (n 1)), Left (Word64.fromInt (n ~1)), Right 1, Right (IntInf.pow (2, n 80))])
  val () = check "mutable" (fn (x : int array * int ref * unit, y) => x = y) (fn () =>
    [(row, cell, ()), (twin, cell, ()), (row, other, ())])
  val () = check "hidden" (fn (x : Hidden.t list, y) => x = y) (fn () =>
    [[], [Hidden.make (n 1)], [Hidden.make (n 2)], [Hidden.make (n 1), Hidden.make 1]])
  val () = check "vectors" (fn (x : Int32.int vector vector, y) => x = y) (fn () =>
    map (Vector.fromList o map Vector.fromList) [[], [[]], [[1]], [[~1]], [[1, 2]], [[1], [2]]])
  val () = check "packed" (fn (x : packed, y) => x = y) (fn () =>
    [Flags (Vector.fromList [true, n 0 = 0]), Flags (Vector.tabulate (2, fn i => i = n 0)),
     Bytes (Vector.tabulate (9, Word8.fromInt)), Bytes (Vector.tabulate (9, fn i => Word8.fromInt (i mod 8))),
     Wide (Vector.tabulate (2, Int64.fromInt)), Wide (Vector.fromList [0, 2])])
  val () = check "any type" op= terms

  fun count test = print (Int.toString (length (List.filter test (terms ()))) ^ "\n")
  val () = count (fn t => t = App ("f", [Hole, Var 2]))
  val () = count (fn t => Var (n 1) = t orelse t = Big (1, #"b"))
  val () = count (fn t => SOME t <> SOME (Let (Cell other, Star)))

  fun long last = List.tabulate (n 1000000, fn i => (i, if i = 999999 then last else ""))
  val () = print (Bool.toString (long "a" = long "a") ^ " " ^ Bool.toString (long "a" = long "b") ^ "\n")
end
