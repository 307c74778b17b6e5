(* Data that outlives a few collections and then dies: merged lists, and a queue of recent trees. *)
fun merge (xs, ys) =
  let
    fun loop ([], rest, merged) = List.revAppend (merged, rest)
      | loop (rest, [], merged) = List.revAppend (merged, rest)
      | loop (xs as x :: xs', ys as y :: ys', merged) =
          if x <= y then loop (xs', ys, x :: merged) else loop (xs, ys', y :: merged)
  in
    loop (xs, ys, [])
  end

fun checksum items = foldl (fn (x, sum) => (sum * 3 + x) mod 1000003) 0 items

fun merges (0, sum) = sum
  | merges (n, sum) =
      let val merged = merge (List.tabulate (100000, fn i => 2 * i), List.tabulate (100000, fn i => 3 * i + n))
      in merges (n - 1, (sum + checksum merged) mod 1000003) end

datatype tree = Leaf | Node of tree * int * tree
fun build (0, _) = Leaf
  | build (depth, n) = Node (build (depth - 1, n + 1), n, build (depth - 1, n + 2))
fun total Leaf = 0
  | total (Node (left, n, right)) = total left + n + total right

fun window (0, _, _, sum) = sum
  | window (n, [], newer, sum) = window (n, rev newer, [], sum)
  | window (n, oldest :: older, newer, sum) =
      window (n - 1, older, build (6, n) :: newer, (sum + total oldest) mod 1000003)

val () = print (Int.toString (merges (50, 0)) ^ "\n")
val () = print (Int.toString (window (120000, List.tabulate (3000, fn n => build (6, n)), [], 0)) ^ "\n")
