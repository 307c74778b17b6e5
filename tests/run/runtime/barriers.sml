(* Frames that a collection has seen are left by returns, by exceptions and by tail calls with stack arguments, and
   then grow again. Each holds a root, and results come back in several registers. *)
(*! stress 7 *)
(*! env EML_NURSERY=4K *)
exception Out of int list

fun churn n = length (List.tabulate (n, fn i => [i]))

(* A raise skips some barriers, and the frames above its handler return through others. *)
fun dive (depth, bottom) =
  if depth = bottom then raise Out [churn 200]
  else
    let val mine = [depth, depth]
    in
      (if depth mod 150 = 0
       then dive (depth + 1, bottom) handle Out found => if depth > 400 then raise Out (hd mine :: found) else climb 100 + length found
       else dive (depth + 1, bottom))
      + hd (rev mine)
    end
and climb 0 = churn 200
  | climb n = let val mine = ref n in climb (n - 1) + churn 2 + !mine end

val () = print (Int.toString (dive (0, 1000)) ^ "\n")

fun narrow (0, _) = churn 300
  | narrow (n, kept) = wide (n, kept, [1], [2], [3], [4], [5], [6], [7], [8], ref n) + hd kept
and wide (n, kept, a, b, c, d, e, f, g, h, cell) =
  if !cell > n - 2 then (cell := !cell - 1; wide (n, kept, b, c, d, e, f, g, h, a, cell))
  else narrow (n - 1, List.concat [a, b, c, d, e, f, g, h, kept])

val () = print (Int.toString (narrow (300, [0])) ^ "\n")

fun several 0 = (churn 300, 0.5, "x", 1.5)
  | several n = let val (a, x, s, y) = several (n - 1) in (a + 1, y + 1.0, String.substring (s ^ "y", 0, 1), x) end

val (a, x, s, y) = several 500
val () = print (concat [Int.toString a, " ", Int.toString (floor x), " ", s, " ", Int.toString (floor y), "\n"])
