(* A large live heap that keeps changing: shortest paths in a graph whose edges are replaced between searches. *)
val nodes = 100000

fun edges from =
  List.tabulate (6, fn _ =>
    let val to = (from + 1 + Rand.below 2000) mod nodes in {to = to, cost = 1 + Rand.below 100} end)

fun distances (graph, source) =
  let
    val best = Array.array (nodes, 1000000000)
    fun relax distance ({to, cost}, queue) =
      if distance + cost >= Array.sub (best, to) then queue
      else (Array.update (best, to, distance + cost); Heap.insert (queue, distance + cost, to))
    fun visit queue =
      case Heap.pop queue of
        NONE => best
      | SOME (distance, node, queue) =>
          if distance > Array.sub (best, node) then visit queue
          else visit (foldl (relax distance) queue (Array.sub (graph, node)))
  in
    visit (relax 0 ({to = source, cost = 0}, Heap.Empty))
  end

fun main () =
  let
    val graph = Array.tabulate (nodes, edges)
    fun rewire 0 = ()
      | rewire n = let val node = Rand.below nodes in Array.update (graph, node, edges node); rewire (n - 1) end
    fun round source = (rewire 50000; print (Int.toString (Array.foldl (fn (d, sum) => (sum + d) mod 1000003) 0 (distances (graph, source))) ^ "\n"))
  in
    app round [0, 1000, 2000]
  end
val () = main ()
