type edge = {target : int; cost : int}

let nodes = 100000

let edges from =
  List.init 6 (fun _ -> let target = (from + 1 + Rand.below 2000) mod nodes in {target; cost = 1 + Rand.below 100})

let distances graph source =
  let best = Array.make nodes 1000000000 in
  let relax distance queue {target; cost} =
    if distance + cost >= best.(target) then queue
    else (best.(target) <- distance + cost; Heap.insert queue (distance + cost) target)
  in
  let rec visit queue =
    match Heap.pop queue with
    | None -> best
    | Some (distance, node, queue) ->
        if distance > best.(node) then visit queue else visit (List.fold_left (relax distance) queue graph.(node))
  in
  visit (relax 0 Heap.Empty {target = source; cost = 0})

let () =
  let graph = Array.init nodes edges in
  let rewire n = for _ = 1 to n do let node = Rand.below nodes in graph.(node) <- edges node done in
  let round source = rewire 50000; Printf.printf "%d\n" (Array.fold_left (fun sum d -> (sum + d) mod 1000003) 0 (distances graph source)) in
  List.iter round [0; 1000; 2000]
