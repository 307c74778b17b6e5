(* A graph whose edges change at random, against a model that holds only integers. Nodes of every age point at one
   another and die, while some stay for good. *)
(*! stress 40 *)
datatype node = Node of {id : int, name : string, weight : real, edges : node option array, next : node option ref}

val steps = 300000
val seed = ref 1
fun below n = (seed := !seed * 48271 mod 2147483647; !seed mod n)

(* For each node, the ids at `next` and at its first and last edge, or ~1. *)
val model = Array.array (3 * (steps + 64), ~1)
val count = ref 0
fun fresh () =
  let val id = !count before count := !count + 1
  in
    Node
      { id = id, name = Int.toString id, weight = real id, next = ref NONE
      , edges = Array.array (if id mod 5003 = 0 then 20000 else if id mod 50 = 0 then 40 else 2, NONE) }
  end

fun idOf NONE = ~1
  | idOf (SOME (Node {id, name, weight, ...})) = if name = Int.toString id andalso floor weight = id then id else ~2
fun place (edges, 1) = 0
  | place (edges, _) = Array.length edges - 1
fun get (Node {id, edges, next, ...}, k) =
  let val target = if k = 0 then !next else Array.sub (edges, place (edges, k))
  in if idOf target = Array.sub (model, 3 * id + k) then target else raise Fail "an edge changed" end
fun set (Node {id, edges, next, ...}, k, target) =
  ( if k = 0 then next := target else Array.update (edges, place (edges, k), target)
  ; Array.update (model, 3 * id + k, idOf target) )

val roots = Array.tabulate (64, fn _ => fresh ())
fun walk (node, 0) = node
  | walk (node, n) = case get (node, below 3) of SOME other => walk (other, n - 1) | NONE => node
fun some () = walk (Array.sub (roots, below 64), below 12)

fun step i =
  let val new = fresh ()
  in
    set (new, below 3, if i div 20000 mod 2 = 0 then SOME (some ()) else NONE);
    set (some (), below 3, SOME new);
    if below 4 = 0 then set (some (), below 3, SOME (some ())) else ();
    if below 3 = 0 then Array.update (roots, 4 + below 60, new) else ()
  end

val seen = Array.array (steps + 64, false)
fun visit NONE = ()
  | visit (SOME (node as Node {id, ...})) =
      if Array.sub (seen, id) then () else (Array.update (seen, id, true); app (fn k => visit (get (node, k))) [0, 1, 2])

fun run i = if i < steps then (step i; run (i + 1)) else Array.app (visit o SOME) roots
val () = (run 0; print (Int.toString (Array.foldl (fn (s, n) => if s then n + 1 else n) 0 seen) ^ " reachable\n"))
