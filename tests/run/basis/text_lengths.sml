(* Joining, cutting and searching at every length where the method changes, against lists of characters. *)
(*! stress 20 *)
fun text n = CharVector.tabulate (n, fn i => chr ((i * i + n) mod 256))
fun upTo n = List.tabulate (n + 1, fn i => i)
val lengths = upTo 18 @ [63, 64, 65, 127, 128, 129, 255, 256, 257, 1000]
fun check (name, holds) = print (name ^ (if holds then " holds\n" else " FAILS\n"))
fun forAll f = List.all (fn m => List.all (fn n => f (m, n)) lengths) lengths

(* C sees a string up to its zero byte. *)
val strlen = _import "strlen" : string -> int;
fun spells (s, chars) =
  explode s = chars andalso s = implode chars
  andalso strlen s = size (StringCvt.takel (fn c => c <> #"\000") List.getItem chars)

val () = check ("append", forAll (fn (m, n) => spells (text m ^ text n, explode (text m) @ explode (text n))))
val () =
  check ("join", forAll (fn (m, n) =>
    let val (a, b) = (explode (text m), explode (text n))
    in
      spells (concat [text m, "", text n, text m], a @ b @ a)
      andalso spells (String.concatWith (text n) [text m, "", text m], a @ b @ b @ a)
      andalso spells (String.concatWith (text n) [text m], a)
    end))
val () =
  check ("substring", forAll (fn (start, n) =>
    List.all (fn after =>
      let val s = text (start + n + after)
      in spells (substring (s, start, n), List.take (List.drop (explode s, start), n)) end) [0, 1, 7, 8, 15, 16]))
val () = check ("str", List.all (fn i => spells (str (chr i), [chr i])) (upTo 255))

fun position (part, s) = Substring.size (#1 (Substring.position part s))
fun slowPosition (part, s) =
  if Substring.isEmpty s orelse Substring.isPrefix part s then 0 else 1 + slowPosition (part, Substring.triml 1 s)
val () =
  check ("search", forAll (fn (m, n) =>
    let val (s, part) = (text m ^ text n ^ "ab", text n ^ "a")
    in
      List.all (fn s => position (part, s) = slowPosition (part, s) andalso position ("", s) = 0)
        [Substring.full s, Substring.trimr 2 (Substring.full s), Substring.triml 1 (Substring.full s)]
    end))
val () =
  check ("compare", forAll (fn (m, n) =>
    let val (a, b) = (Substring.extract ("x" ^ text m, 1, NONE), Substring.substring (text m ^ text n ^ "y", 0, n))
    in Substring.compare (a, b) = Substring.collate Char.compare (a, b) end))

fun number s = (case Int.fromString s of SOME n => Int.toString n | NONE => "none") handle Overflow => "Overflow"
val () =
  print (String.concatWith " " (map number ["", "0", "007", "12a", "/", ":", "999999999999999999", "9999999999999999999"]) ^ "\n")
val () = print ((Int8.toString (valOf (Int8.fromString "128")) handle Overflow => "Overflow") ^ "\n")
val () = print (Word64.toString (Word64.fromLargeInt (~ (IntInf.pow (2, 70) + 5))) ^ "\n")
val () =
  print (String.concatWith " "
    (map (Real.fmt (StringCvt.FIX (SOME 2))) [0.125, 0.375, ~0.001, 99.995, 9.999]
     @ map (Real.fmt (StringCvt.SCI (SOME 1))) [9.96, 0.125, 1e~21, 1e~22, 1000.0]) ^ "\n")
