fun show items = print (String.concatWith " " items ^ "\n")
fun ints ns = show (map Int.toString ns)

datatype mixed = A | B | C | D of int | E of real | F of int * real * string | G of mixed
fun full A = 1 | full B = 2 | full C = 3 | full (D n) = n | full (E x) = trunc x
  | full (F (n, x, s)) = n + trunc x + size s | full (G m) = 100 + full m
fun constants B = 1 | constants _ = 0
fun objects (E _) = 1 | objects (G _) = 2 | objects _ = 0
fun some A = 1 | some (D _) = 2 | some _ = 0
fun allConstants A = 1 | allConstants B = 2 | allConstants C = 3 | allConstants (G _) = 4 | allConstants _ = 0
fun allObjects (D _) = 1 | allObjects (E _) = 2 | allObjects (F _) = 3 | allObjects (G _) = 4 | allObjects _ = 0
val values = [A, B, C, D 4, E 5.5, F (1, 2.0, "abc"), G (G B)]
val () = app (fn f => ints (map f values)) [full, constants, objects, some, allConstants, allObjects]

(* The argument of a constructor can be taken and given whole. *)
fun argument (F all) = all | argument _ = (0, 0.0, "")
val () = ints [full (F (argument (F (3, 4.0, "x")))), full (hd (map F [(1, 1.0, "")]))]
datatype wrapped = Wrap of int * int
fun unwrap (whole as Wrap (pair as (a, _))) = (a, pair, whole)
val (a, (_, b), Wrap (c, _)) = unwrap (Wrap (1, 2))
val () = ints [a, b, c]

fun keyword "" = 0 | keyword "if" = 1 | keyword "in" = 2 | keyword "of" = 3 | keyword "then" = 4
  | keyword "type" = 5 | keyword "them" = 6 | keyword "a\000b" = 7 | keyword "\255" = 8 | keyword _ = ~1
val () = ints (map keyword ["", "if", "in", "of", "on", "then", "type", "them", "thin", "a\000b", "a\000c", "\255", "i"])
fun number 0 = 0 | number ~1 = 1 | number 4611686018427387903 = 2 | number ~4611686018427387904 = 3 | number _ = 4
val () = ints (map number [0, ~1, 4611686018427387903, ~4611686018427387904, 1])
fun word 0wx7FFFFFFFFFFFFFFF = 0 | word 0wx4000000000000000 = 1 | word 0w1 = 2 | word _ = 3
val () = ints (map word [0w0 - 0w1, Word.<< (0w1, 0w62), 0w1, 0w2])
fun wide (0wxFFFFFFFFFFFFFFFF : Word64.word) = 0 | wide 0wx8000000000000000 = 1 | wide 0w0 = 2 | wide _ = 3
val () = ints (map wide [0w0 - 0w1, Word64.<< (0w1, 0w63), 0w0, 0wx7FFFFFFFFFFFFFFF])
fun large (0 : IntInf.int) = 0 | large 1267650600228229401496703205376 = 1 | large ~4611686018427387905 = 2 | large _ = 3
val () = ints (map large [0, IntInf.pow (2, 100), ~1 - IntInf.pow (2, 62), IntInf.pow (2, 101), 1])

fun zip (x :: xs, y :: ys) = x * y :: zip (xs, ys) | zip _ = []
fun shared (true, _, 1) = 1 | shared (_, true, 2) = 2 | shared (false, false, _) = 3 | shared (_, _, n) = 10 * n
val () = ints (zip ([1, 2, 3], [4, 5]) @ map shared [(true, true, 1), (true, true, 2), (false, false, 2), (false, true, 1)])
fun cells (ref 0, ref (SOME (ref x))) = x | cells (ref n, _) = n
val () = ints [cells (ref 0, ref (SOME (ref 7))), cells (ref 0, ref NONE), cells (ref 3, ref (SOME (ref 7)))]
fun pick {b, ...} [] = b | pick ({a, c = (_, d), ...} : {a : int, b : int, c : int * int}) [x] = a + d + x
  | pick whole (_ :: rest) = pick whole rest
val () = ints (map (pick {c = (1, 2), b = 3, a = 4}) [[], [10], [1, 2, 20]])
