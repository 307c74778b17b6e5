(* Many short-lived trees of several sizes beside one that lives to the end. *)
datatype tree = Leaf | Node of tree * tree

fun make 0 = Node (Leaf, Leaf)
  | make depth = Node (make (depth - 1), make (depth - 1))

fun count Leaf = 0
  | count (Node (left, right)) = 1 + count left + count right

fun power 0 = 1
  | power n = 2 * power (n - 1)

fun main () =
  let
    val deepest = 18
    val lasting = make deepest
    fun repeat (0, _, sum) = sum
      | repeat (n, depth, sum) = repeat (n - 1, depth, sum + count (make depth))
    fun from depth =
      if depth > deepest then ()
      else (print (Int.toString (repeat (power (deepest - depth + 4), depth, 0)) ^ "\n"); from (depth + 2))
  in
    from 4;
    print (Int.toString (count lasting) ^ "\n")
  end
val () = main ()
