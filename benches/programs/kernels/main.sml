(* Loops over `real array`: a matrix product, heat flow on a grid, and gravity between particles. *)
fun for (from, to, body) = if from < to then (body from; for (from + 1, to, body)) else ()
fun total values = Array.foldl op+ 0.0 values
fun noise n = Array.tabulate (n, fn _ => Rand.unit ())

fun product n =
  let
    val a = Array.tabulate (n, fn _ => noise n)
    val b = Array.tabulate (n, fn _ => noise n)
    fun times row =
      let val result = Array.array (n, 0.0)
      in
        for (0, n, fn k =>
          let val (factor, other) = (Array.sub (row, k), Array.sub (b, k))
          in for (0, n, fn j => Array.update (result, j, Array.sub (result, j) + factor * Array.sub (other, j))) end);
        result
      end
  in
    Array.foldl (fn (row, sum) => sum + total (times row)) 0.0 a
  end

fun heat (n, steps) =
  let
    fun flow (0, old, _) = total old
      | flow (steps, old, new) =
          ( for (1, n - 1, fn i => for (i * n + 1, i * n + n - 1, fn p =>
              Array.update (new, p, 0.25 * (Array.sub (old, p - 1) + Array.sub (old, p + 1)
                                            + Array.sub (old, p - n) + Array.sub (old, p + n)))))
          ; flow (steps - 1, new, old))
  in
    flow (steps, noise (n * n), Array.array (n * n, 0.0))
  end

fun gravity (n, steps) =
  let
    val x = noise n
    val y = noise n
    val (vx, vy) = (Array.array (n, 0.0), Array.array (n, 0.0))
    fun pull i =
      let val (ax, ay) = (ref 0.0, ref 0.0)
      in
        for (0, n, fn j =>
          let
            val (dx, dy) = (Array.sub (x, j) - Array.sub (x, i), Array.sub (y, j) - Array.sub (y, i))
            val square = dx * dx + dy * dy + 0.01
            val force = 0.001 / (square * Math.sqrt square)
          in
            ax := !ax + force * dx; ay := !ay + force * dy
          end);
        Array.update (vx, i, Array.sub (vx, i) + !ax);
        Array.update (vy, i, Array.sub (vy, i) + !ay)
      end
    fun move i =
      ( Array.update (x, i, Array.sub (x, i) + 0.001 * Array.sub (vx, i))
      ; Array.update (y, i, Array.sub (y, i) + 0.001 * Array.sub (vy, i)))
  in
    for (0, steps, fn _ => (for (0, n, pull); for (0, n, move)));
    Array.foldl (fn (v, sum) => sum + v * v) 0.0 vx
  end

fun show result = print (Int.toString (trunc result) ^ "\n")
fun main () = (show (product 600); show (heat (300, 1500)); show (gravity (500, 200)))
val () = main ()
