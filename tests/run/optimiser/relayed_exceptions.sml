(* Exceptions that come back as results: from any depth, beside ones that do not, and to the right handler. *)
(*! env EML_MAX_STACK=1M *)
(*! stress 100 *)
(*! exit 1 *)
(*! stderr uncaught exception Other *)
(*! stderr relayed_exceptions.sml:15 *)
exception Stop of int list
exception Other
datatype tree = Leaf | Node of tree * int * tree
fun line text = print (text ^ "\n")
fun build 0 = Leaf | build n = Node (build (n - 1), n, build (n div 2))

fun check (n, path) =
  if n = 3 then raise Stop (n :: path)
  else if n = 13 then raise Other
  else if n = 14 then valOf Int.maxInt + n
  else if n > 100 then check (n - 100, n :: path) + check (n - 101, path)
  else n

(* One gives two results, one a real, and one leaves by a tail call to an unknown function. *)
fun walk (Leaf, _, _) = (0, 0.5)
  | walk (Node (left, n, right), shift, path) =
      let val (a, x) = walk (left, shift, n :: path)
          val (b, y) = walk (right, shift, path)
      in (a + b + check (n + shift, path), x + y) end
fun weigh (Leaf, _) = 0.25
  | weigh (Node (left, n, right), shift) = weigh (left, shift) + real (check (n + shift, [])) + weigh (right, shift)
fun finish (0, k) = k (check (4, []))
  | finish (n, k) = if n = 7 then raise Stop [] else 1 + finish (n - 1, k)

fun describe (Stop path) = "stop " ^ String.concatWith "," (map Int.toString path)
  | describe e = exnName e
fun attempt shift =
  ( line (let val (n, x) = walk (build 2, shift, []) in Int.toString n ^ " " ^ Real.toString x end
          handle e as Stop _ => describe e)
    handle e => line ("outer " ^ describe e)
  ; line (Real.toString (weigh (build 2, shift)) handle Stop _ => "stopped" | Overflow => "overflow" | Other => "other"))
val () = List.app attempt [4, 2, 1, 12, 13, 102]

fun ending (n, k) = line (Int.toString (finish (n, k)) handle Stop _ => "stop" | Div => "div")
val () = List.app ending [(2, fn x => x), (9, fn x => x), (2, fn x => x div 0), (2, fn x => raise Stop [x])]

(* Tail calls between copies stay jumps, and each call of `first` has an exception of its own. *)
fun first (depth, outer) =
  let
    exception Found of int
    fun ping n = if n = 0 then (outer (); raise Found depth) else if n = ~1 then 1 + ping 0 else pong (n - 1, [n])
    and pong (n, seen) = if n = ~5 then length seen + pong (n + 1, seen) + ping n else ping n
  in
    (if depth = 0 then ping 300000 else first (depth - 1, fn () => ignore (ping 0)) + 100) handle Found n => n + 10
  end
val () = line (Int.toString (first (0, ignore)) ^ " " ^ Int.toString (first (2, ignore)))

fun last shift = #1 (walk (build 2, shift, [])) handle Stop _ => last (shift + 11)
val () = line (Int.toString (last 1))
