(* A `ref` or an element is read again whenever something may have changed it under another name. *)
fun show numbers = print (String.concatWith " " (map Int.toString numbers) ^ "\n")
val (first, second) = (ref 1, ref 2)

fun twoRefs (a, b) = (a := 10; b := !a + 1; first := !first + 100; [!a, !b, !first, !second])
fun generic (a : int ref, b : 'a ref, x) = (a := 3; b := x; [!a])
fun twoArrays (a, b, i, j) =
  (Array.update (a, i, 5); Array.update (b, j, Array.sub (a, i) + 1); [Array.sub (a, i), Array.sub (b, j)])
fun copied (a, b) = (Array.update (a, 0, 7); Array.copy {src = b, dst = a, di = 0}; [Array.sub (a, 0)])
fun caught (a, n) = ((a := 1; a := !a + n; a := !a div (n - 1)) handle _ => (); [!a])
fun reals (a, b) = (a := 1.5; b := !a * 2.0; map round [!a, !b])

(* Nothing is known of the arguments where these are compiled. *)
val hidden = ref (twoRefs, generic, twoArrays, copied, caught, reals)
val () =
  let
    val (twoRefs, generic, twoArrays, copied, caught, reals) = !hidden
    val (cell, items, real) = (ref 0, Array.array (2, 0), ref 0.0)
  in
    app (show o twoRefs) [(cell, cell), (first, second), (second, first), (cell, ref 0)];
    show (generic (cell, cell, 4) @ generic (cell, ref 0, 4));
    app (show o twoArrays) [(items, items, 0, 0), (items, items, 0, 1), (items, Array.array (1, 0), 0, 0)];
    show (copied (items, Array.array (1, 8)));
    show (caught (cell, 1) @ caught (cell, 3) @ caught (cell, valOf Int.maxInt));
    show (reals (real, real) @ reals (real, ref 0.0))
  end
