(* Polymorphic functions that use `=`, at pairs, at records with strings and at a tree. *)
fun member (_, []) = false
  | member (x, y :: rest) = x = y orelse member (x, rest)

fun distinct items = foldl (fn (x, seen) => if member (x, seen) then seen else x :: seen) [] items

fun lookup (_, []) = NONE
  | lookup (key, (other, value) :: rest) = if key = other then SOME value else lookup (key, rest)

datatype term = Var of int | Not of term | Apply of string * term list

fun term (0, n) = Var (n mod 3)
  | term (depth, n) =
      if n mod 5 = 0 then Not (term (depth - 1, n div 5))
      else Apply (if n mod 2 = 0 then "plus" else "times", [term (depth - 1, n div 2), term (depth - 1, n div 3)])

fun neighbours (x, y) = [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)]

fun name i = {scope = i mod 7, text = "v" ^ Int.toString (i mod 40)}
val names = List.tabulate (280, name)
val scope = List.tabulate (200, fn i => (name i, i))

fun round n =
  let
    val cells = List.tabulate (200, fn i => ((i * n) mod 23, (i + n) mod 19))
    val terms = List.tabulate (150, fn i => term (4, i * 7 + n))
  in
    length (distinct (List.concat (map neighbours cells)))
    + length (distinct terms)
    + foldl (fn (key, sum) => sum + getOpt (lookup (key, scope), n)) 0 names
  end

fun rounds (0, sum) = sum
  | rounds (n, sum) = rounds (n - 1, (sum * 31 + round n) mod 1000003)

val () = print (Int.toString (rounds (1000, 0)) ^ "\n")
