(* Insertions, look-ups and removals in maps that a functor builds. *)
structure Ints = Avl (type t = int val compare = Int.compare)
structure Points =
  Avl (type t = int * int
       fun compare ((a, b), (c, d)) = case Int.compare (a, c) of EQUAL => Int.compare (b, d) | order => order)

fun toggle (0, map) = map
  | toggle (n, map) =
      let val key = Rand.below 40000
      in toggle (n - 1, if isSome (Ints.find (map, key)) then Ints.remove (map, key) else Ints.insert (map, key, n)) end

fun wander (0, _, _, visits) = visits
  | wander (n, x, y, visits) =
      let
        val visits = Points.insert (visits, (x, y), 1 + getOpt (Points.find (visits, (x, y)), 0))
        val dx = Rand.below 3 - 1
        val dy = Rand.below 3 - 1
      in
        wander (n - 1, x + dx, y + dy, visits)
      end

fun main () =
  ( print (Int.toString (Ints.fold (fn (k, v, sum) => sum + k + v) 0 (toggle (1000000, Ints.empty))) ^ "\n")
  ; print (Int.toString (Points.fold (fn (_, n, sum) => sum + n * n) 0 (wander (600000, 0, 0, Points.empty))) ^ "\n"))
val () = main ()
