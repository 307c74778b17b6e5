(* Results that come back in registers: every outcome, used whole or taken apart, and tail calls that stay jumps. *)
(*! env EML_MAX_STACK=1M *)
(*! stress 1000 *)
structure Source =
struct
  datatype 'a outcome = Found of 'a * string | Near of real * Int64.int | Missing
  datatype tree = Leaf | Node of tree * int * tree

  fun noise n = List.foldl (fn (x, sum) => (sum * 3 + x) mod 7) n [1, 2, 3]
  fun pad n = if noise n > 100 then (print "a"; print "b"; print "c"; print (Int.toString n); print "d") else ()

  fun classify (n, x) =
    ( pad n
    ; case n mod 4 of
        0 => Missing
      | 1 => Found (x, Int.toString n)
      | 2 => Near (real n / 4.0, Int64.fromInt n)
      | _ => Near (0.5, 7))

  (* Too large to be inlined into each other. *)
  fun ping (n, sum) = (pad n; pad 1; pad 2; if n = 0 then SOME (sum, 0.5) else if n mod 2 = 0 then pong (n - 1, sum + 1) else ping (n - 1, sum))
  and pong (n, sum) = (pad n; pad 3; pad 4; if n = 0 then NONE else if n mod 3 = 0 then pong (n - 1, sum) else ping (n - 1, sum + 2))

  fun search (_, Leaf) = NONE
    | search (wanted, Node (left, key, right)) =
        if key mod 10 = wanted then SOME (key, [key])
        else case search (wanted, left) of NONE => search (wanted, right) | found => found

  fun through (n, next) = (pad n; if n = 0 then SOME (n + 5) else next (n - 1))

  val last = ref (SOME (ref 0))
  fun remembered n = (pad n; if n < 0 then NONE else let val result = SOME (ref n) in last := result; result end)

  fun halves (n, x : real) = (pad n; if n = 0 then x else thirds (n - 1, x / 2.0 + 1.0))
  and thirds (n, x) = (pad n; pad 1; pad 2; pad 3; if n = 0 then x + 1.0 else if n = 7 then thirds (n - 1, x) else halves (n - 1, x))

  fun guarded n = (pad n; SOME (100 div n, ((n, "inner"), n))) handle Div => NONE
end

structure Main =
struct
  open Source
  fun line text = print (text ^ "\n")
  fun describe show (Found (x, text)) = show x ^ " " ^ text
    | describe _ (Near (x, n)) = Real.toString x ^ " " ^ Int64.toString n
    | describe _ Missing = "missing"

  val () = List.app (line o describe Real.toString) (List.tabulate (4, fn n => classify (n, 1.5)))
  val () = case classify (5, (1.0, 2.0, 3.0)) of Found ((_, y, _), _) => line (Real.toString y) | _ => line "wrong"
  val () = List.app (line o describe Int.toString) (map classify [(8, 1), (9, 2)])

  fun pair NONE = "none" | pair (SOME (n, x)) = Int.toString n ^ " " ^ Real.toString x
  val () = line (pair (ping (600000, 0)) ^ ", " ^ pair (ping (1, 4)) ^ ", " ^ pair (pong (0, 0)))

  val tree = Node (Node (Leaf, 11, Node (Leaf, 23, Leaf)), 35, Node (Leaf, 43, Node (Leaf, 57, Leaf)))
  fun key wanted = case search (wanted, tree) of SOME (k, ks) => Int.toString (k + hd ks) | NONE => "none"
  val () = line (String.concatWith " " (map key [1, 3, 5, 7, 9]))

  val knot = ref (fn (_ : int) => NONE : int option)
  val () = knot := (fn n => through (n, !knot))
  val () = line (Int.toString (valOf (!knot 600000)))

  val () = line (Bool.toString (remembered 3 = !last) ^ " " ^ Bool.toString (isSome (remembered ~1)))
  val () = line (Real.toString (halves (600000, 0.0)))
  val () = List.app (fn n => line (case guarded n of SOME (q, ((a, s), b)) => s ^ Int.toString (q + a + b) | NONE => "div")) [0, 5]
end
