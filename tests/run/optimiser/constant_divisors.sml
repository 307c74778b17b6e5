(* Division by a constant agrees with division by a variable, at the ends of each range and around each multiple. *)
fun hidden x = valOf (Array.sub (Array.array (1, SOME x), 0))

functor Check (type t val name : string val fromLarge : LargeInt.int -> t val low : LargeInt.int val high : LargeInt.int) =
struct
  fun around (d : LargeInt.int) =
    List.filter (fn n => low <= n andalso n <= high)
      (List.concat (map (fn n => [n - 1, n, n + 1]) [0, d, ~d, 7 * d, low, high, low div d * d + d, high div d * d]))
  fun agree (general : t * t -> t list, same) cases =
    let
      fun wrong (d, special) =
        List.exists (fn n => not (same (special (fromLarge n), general (fromLarge n, hidden (fromLarge d))))) (around d)
    in
      print (name ^ " " ^ Int.toString (length (List.filter wrong cases)) ^ " wrong\n")
    end
end

structure Ints = Check (type t = Int.int val name = "Int" val fromLarge = Int.fromLarge
  val low : LargeInt.int = ~4611686018427387904 val high : LargeInt.int = 4611686018427387903)
val () =
  let
    fun all (n, d) = [Int.div (n, d), Int.mod (n, d), Int.quot (n, d), Int.rem (n, d)]
  in
    Ints.agree (all, op =)
      [ (1, fn n => [Int.div (n, 1), Int.mod (n, 1), Int.quot (n, 1), Int.rem (n, 1)])
      , (2, fn n => [Int.div (n, 2), Int.mod (n, 2), Int.quot (n, 2), Int.rem (n, 2)])
      , (3, fn n => [Int.div (n, 3), Int.mod (n, 3), Int.quot (n, 3), Int.rem (n, 3)])
      , (7, fn n => [Int.div (n, 7), Int.mod (n, 7), Int.quot (n, 7), Int.rem (n, 7)])
      , (8, fn n => [Int.div (n, 8), Int.mod (n, 8), Int.quot (n, 8), Int.rem (n, 8)])
      , (10, fn n => [Int.div (n, 10), Int.mod (n, 10), Int.quot (n, 10), Int.rem (n, 10)])
      , (1000003, fn n => [Int.div (n, 1000003), Int.mod (n, 1000003), Int.quot (n, 1000003), Int.rem (n, 1000003)])
      , (4294967297, fn n => [Int.div (n, 4294967297), Int.mod (n, 4294967297), Int.quot (n, 4294967297), Int.rem (n, 4294967297)])
      , (2305843009213693953, fn n => [Int.div (n, 2305843009213693953), Int.mod (n, 2305843009213693953), Int.quot (n, 2305843009213693953), Int.rem (n, 2305843009213693953)])
      , (4611686018427387903, fn n => [Int.div (n, 4611686018427387903), Int.mod (n, 4611686018427387903), Int.quot (n, 4611686018427387903), Int.rem (n, 4611686018427387903)]) ]
  end

structure Int64s = Check (type t = Int64.int val name = "Int64" val fromLarge = Int64.fromLarge
  val low : LargeInt.int = ~9223372036854775808 val high : LargeInt.int = 9223372036854775807)
val () =
  let
    fun all (n, d) = [Int64.div (n, d), Int64.mod (n, d), Int64.quot (n, d), Int64.rem (n, d)]
  in
    Int64s.agree (all, op =)
      [ (1, fn n => [Int64.div (n, 1), Int64.mod (n, 1), Int64.quot (n, 1), Int64.rem (n, 1)])
      , (3, fn n => [Int64.div (n, 3), Int64.mod (n, 3), Int64.quot (n, 3), Int64.rem (n, 3)])
      , (7, fn n => [Int64.div (n, 7), Int64.mod (n, 7), Int64.quot (n, 7), Int64.rem (n, 7)])
      , (16, fn n => [Int64.div (n, 16), Int64.mod (n, 16), Int64.quot (n, 16), Int64.rem (n, 16)])
      , (641, fn n => [Int64.div (n, 641), Int64.mod (n, 641), Int64.quot (n, 641), Int64.rem (n, 641)])
      , (4611686018427387905, fn n => [Int64.div (n, 4611686018427387905), Int64.mod (n, 4611686018427387905), Int64.quot (n, 4611686018427387905), Int64.rem (n, 4611686018427387905)])
      , (9223372036854775807, fn n => [Int64.div (n, 9223372036854775807), Int64.mod (n, 9223372036854775807), Int64.quot (n, 9223372036854775807), Int64.rem (n, 9223372036854775807)]) ]
  end

structure Words = Check (type t = Word.word val name = "Word" val fromLarge = Word.fromLargeInt
  val low : LargeInt.int = 0 val high : LargeInt.int = 9223372036854775807)
val () =
  let
    fun all (n, d) = [Word.div (n, d), Word.mod (n, d)]
  in
    Words.agree (all, op =)
      [ (1, fn n => [Word.div (n, 0w1), Word.mod (n, 0w1)])
      , (3, fn n => [Word.div (n, 0w3), Word.mod (n, 0w3)])
      , (7, fn n => [Word.div (n, 0w7), Word.mod (n, 0w7)])
      , (32, fn n => [Word.div (n, 0w32), Word.mod (n, 0w32)])
      , (4611686018427387903, fn n => [Word.div (n, 0w4611686018427387903), Word.mod (n, 0w4611686018427387903)])
      , (4611686018427387905, fn n => [Word.div (n, 0w4611686018427387905), Word.mod (n, 0w4611686018427387905)])
      , (9223372036854775807, fn n => [Word.div (n, 0w9223372036854775807), Word.mod (n, 0w9223372036854775807)]) ]
  end

structure Word64s = Check (type t = Word64.word val name = "Word64" val fromLarge = Word64.fromLargeInt
  val low : LargeInt.int = 0 val high : LargeInt.int = 18446744073709551615)
val () =
  let
    fun all (n, d) = [Word64.div (n, d), Word64.mod (n, d)]
  in
    Word64s.agree (all, op =)
      [ (1, fn n => [Word64.div (n, 0w1), Word64.mod (n, 0w1)])
      , (3, fn n => [Word64.div (n, 0w3), Word64.mod (n, 0w3)])
      , (7, fn n => [Word64.div (n, 0w7), Word64.mod (n, 0w7)])
      , (10, fn n => [Word64.div (n, 0w10), Word64.mod (n, 0w10)])
      , (64, fn n => [Word64.div (n, 0w64), Word64.mod (n, 0w64)])
      , (4611686018427387905, fn n => [Word64.div (n, 0w4611686018427387905), Word64.mod (n, 0w4611686018427387905)])
      , (9223372036854775807, fn n => [Word64.div (n, 0w9223372036854775807), Word64.mod (n, 0w9223372036854775807)])
      , (18446744073709551615, fn n => [Word64.div (n, 0w18446744073709551615), Word64.mod (n, 0w18446744073709551615)]) ]
  end
