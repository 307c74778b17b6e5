open Tree
open Graph

module Constants = struct
  type value = Known of int | Varies
  type fact = value IntMap.map

  let resolve (fact : fact) = function
    | Register r as operand -> (match IntMap.find fact r with Some (Known n) -> Constant n | _ -> operand)
    | constant -> constant

  let simplify fact = function
    | Move {target; value} -> Move {target; value = resolve fact value}
    | Output value -> Output (resolve fact value)
    | Compute {target; operator; left; right} ->
        match resolve fact left, resolve fact right with
        | Constant a, Constant b -> Move {target; value = Constant (Source.apply operator a b)}
        | left, right -> Compute {target; operator; left; right}

  let learn fact = function
    | Move {target; value = Constant n} -> IntMap.insert fact target (Known n)
    | Move {target; _} | Compute {target; _} -> IntMap.insert fact target Varies
    | Output _ -> fact

  let same a b = match a, b with Known m, Known n -> m = n | Varies, Varies -> true | _ -> false
  let join = IntMap.union_with (fun a b -> if same a b then a else Varies)
  let covers (old : fact) fact =
    IntMap.all (fun (r, value) -> match IntMap.find old r with Some seen -> seen == Varies || same seen value | None -> true) fact
  let transfer block fact = List.fold_left (fun fact instruction -> learn fact (simplify fact instruction)) fact block.code
  let seeds _ = [0, (IntMap.empty : fact)]
  let edges graph = map_blocks (fun _ -> successors) graph
end

module Liveness = struct
  type fact = IntSet.set

  let use operand live = match operand with Register r -> IntSet.add live r | Constant _ -> live
  let kill (target : int) live = if IntSet.member live target then IntSet.filter (fun r -> r <> target) live else live
  let back instruction live =
    match instruction with
    | Move {target; value} -> use value (kill target live)
    | Compute {target; left; right; _} -> use left (use right (kill target live))
    | Output value -> use value live
  let at_exit exit live = match exit with Branch {test; _} -> use test live | _ -> live

  let join = IntSet.union
  let covers old fact = IntSet.subset fact old
  let transfer {code; exit} live = List.fold_right back code (at_exit exit live)
  let seeds (graph : graph) = IntMap.fold (fun label _ work -> (label, IntSet.empty) :: work) [] graph
  let edges graph =
    IntMap.fold (fun label block map ->
        List.fold_left (fun map next -> IntMap.insert map next (label :: Option.value (IntMap.find map next) ~default:[])) map (successors block))
      IntMap.empty graph
end

module Forward = Flow.Solver (Constants)
module Backward = Flow.Solver (Liveness)

let propagate graph =
  let facts = Forward.solve graph in
  let step (code, fact) instruction =
    let simpler = Constants.simplify fact instruction in simpler :: code, Constants.learn fact simpler in
  map_blocks (fun label {code; exit} -> {code = List.rev (fst (List.fold_left step ([], Option.get (IntMap.find facts label)) code)); exit}) graph

let written = function Move {target; _} | Compute {target; _} -> Some target | Output _ -> None

let prune graph =
  let facts = Backward.solve graph in
  let step instruction (code, live) =
    if Option.value (Option.map (IntSet.member live) (written instruction)) ~default:true
    then instruction :: code, Liveness.back instruction live else code, live in
  let block label {code; exit} =
    {code = fst (List.fold_right step code ([], Liveness.at_exit exit (Option.get (IntMap.find facts label)))); exit} in
  map_blocks block graph

let interference graph =
  let facts = Backward.solve graph in
  let link a b map = IntMap.insert map a (IntSet.add (Option.value (IntMap.find map a) ~default:IntSet.empty) b) in
  let step instruction (map, live) =
    (match written instruction with
     | Some target -> IntSet.fold (fun r map -> link r target (link target r map)) (link target target map) live
     | None -> map),
    Liveness.back instruction live in
  let block label {code; exit} map = fst (List.fold_right step code (map, Liveness.at_exit exit (Option.get (IntMap.find facts label)))) in
  IntMap.fold block IntMap.empty graph

let allocate graph =
  let choose r neighbours colours =
    let taken = IntSet.fold (fun n set -> match IntMap.find colours n with Some c -> IntSet.add set c | None -> set) IntSet.empty neighbours in
    let rec least c = if IntSet.member taken c then least (c + 1) else c in
    IntMap.insert colours r (least 0) in
  let colours = IntMap.fold choose IntMap.empty (interference graph) in
  let colour r = Option.get (IntMap.find colours r) in
  let operand = function Register r -> Register (colour r) | constant -> constant in
  let instruction = function
    | Move {target; value} -> Move {target = colour target; value = operand value}
    | Compute {target; operator; left; right} -> Compute {target = colour target; operator; left = operand left; right = operand right}
    | Output value -> Output (operand value) in
  let leave = function Branch {test; yes; no} -> Branch {test = operand test; yes; no} | other -> other in
  map_blocks (fun _ {code; exit} -> {code = List.map instruction code; exit = leave exit}) graph,
  IntSet.size (IntMap.fold (fun _ c set -> IntSet.add set c) IntSet.empty colours)
