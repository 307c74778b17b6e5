type totals = {sum : int; removed : int; registers : int}

let size graph = Tree.IntMap.fold (fun _ block n -> n + List.length block.Graph.code) 0 graph

let rec compile n ({sum; removed; registers} as totals) =
  if n = 0 then totals
  else
    let graph = Graph.of_program (Source.program ()) in
    let final, count = Passes.allocate (Passes.prune (Passes.propagate graph)) in
    let result = Graph.run final in
    if result <> Graph.run graph then failwith "miscompiled";
    compile (n - 1) {sum = (sum + result) mod 1000003; removed = removed + size graph - size final; registers = registers + count}

let () =
  let {sum; removed; registers} = compile 40 {sum = 0; removed = 0; registers = 0} in
  List.iter (Printf.printf "%d\n") [sum; removed; registers]
