(* Loops over arrays of integers: a polymorphic quicksort, a sieve, and edit distance. *)
fun for (from, to, body) = if from < to then (body from; for (from + 1, to, body)) else ()

fun quicksort less a =
  let
    fun sort (low, high) =
      if low >= high then ()
      else
        let
          val pivot = Array.sub (a, (low + high) div 2)
          fun up i = if less (Array.sub (a, i), pivot) then up (i + 1) else i
          fun down j = if less (pivot, Array.sub (a, j)) then down (j - 1) else j
          fun split (i, j) =
            let val (i, j) = (up i, down j)
            in
              if i >= j then j
              else
                let val x = Array.sub (a, i)
                in Array.update (a, i, Array.sub (a, j)); Array.update (a, j, x); split (i + 1, j - 1) end
            end
          val middle = split (low, high)
        in
          sort (low, middle); sort (middle + 1, high)
        end
  in
    sort (0, Array.length a - 1)
  end

fun primes limit =
  let
    val prime = Array.array (limit, true)
    val count = ref 0
    fun strike (i, step) = if i < limit then (Array.update (prime, i, false); strike (i + step, step)) else ()
  in
    for (2, limit, fn i => if Array.sub (prime, i) then (count := !count + 1; strike (Int.min (i, 1000) * i, i)) else ());
    !count
  end

fun editDistance (a, b) =
  let
    val row = Array.tabulate (size b + 1, fn j => j)
    fun fill (i, j, diagonal) =
      if j > size b then ()
      else
        let
          val above = Array.sub (row, j)
          val change = if String.sub (a, i) = String.sub (b, j - 1) then diagonal else diagonal + 1
        in
          Array.update (row, j, Int.min (change, 1 + Int.min (above, Array.sub (row, j - 1))));
          fill (i, j + 1, above)
        end
  in
    for (0, size a, fn i => (Array.update (row, 0, i + 1); fill (i, 1, i)));
    Array.sub (row, size b)
  end

fun main () =
  let
    val numbers = Array.tabulate (1500000, fn _ => Rand.below 1000000000)
    fun genes () = CharVector.tabulate (6000, fn _ => String.sub ("acgt", Rand.below 4))
    val first = genes ()
    val found = ref 0
  in
    quicksort (fn (a : int, b) => a < b) numbers;
    for (0, 100, fn i => found := !found + primes (200000 + i));
    app (fn n => print (Int.toString n ^ "\n")) [Array.sub (numbers, 750000), !found, editDistance (first, genes ())]
  end
val () = main ()
