(* Constant propagation, removal of dead code, and register allocation by colouring. *)
structure Constants =
struct
  open Graph
  datatype value = Known of int | Varies
  type fact = value IntMap.map

  fun resolve (fact : fact) (operand as Register r) = (case IntMap.find (fact, r) of SOME (Known n) => Constant n | _ => operand)
    | resolve _ constant = constant

  fun simplify (fact, Move {target, value}) = Move {target = target, value = resolve fact value}
    | simplify (fact, Output value) = Output (resolve fact value)
    | simplify (fact, Compute {target, operator, left, right}) =
        case (resolve fact left, resolve fact right) of
          (Constant a, Constant b) => Move {target = target, value = Constant (Source.apply (operator, a, b))}
        | (left, right) => Compute {target = target, operator = operator, left = left, right = right}

  fun learn (fact, Move {target, value = Constant n}) = IntMap.insert (fact, target, Known n)
    | learn (fact, Move {target, ...}) = IntMap.insert (fact, target, Varies)
    | learn (fact, Compute {target, ...}) = IntMap.insert (fact, target, Varies)
    | learn (fact, Output _) = fact

  val join = IntMap.unionWith (fn (a : value, b) => if a = b then a else Varies)
  fun covers (old : fact, new) =
    IntMap.all (fn (r, value) => case IntMap.find (old, r) of SOME seen => seen = Varies orelse seen = value | NONE => true) new
  fun transfer ({code, ...} : block, fact) = foldl (fn (instruction, fact) => learn (fact, simplify (fact, instruction))) fact code
  fun seeds _ = [(0, IntMap.empty : fact)]
  fun edges graph = mapBlocks (successors o #2) graph
end

structure Liveness =
struct
  open Graph
  type fact = IntSet.set

  fun use (Register r, live) = IntSet.add (live, r)
    | use (Constant _, live) = live
  fun kill (target, live) = if IntSet.member (live, target) then IntSet.filter (fn r => r <> target) live else live
  fun back (Move {target, value}, live) = use (value, kill (target, live))
    | back (Compute {target, left, right, ...}, live) = use (left, use (right, kill (target, live)))
    | back (Output value, live) = use (value, live)
  fun atExit (Branch {test, ...}, live) = use (test, live)
    | atExit (_, live) = live

  val join = IntSet.union
  fun covers (old, new) = IntSet.subset (new, old)
  fun transfer ({code, exit}, live) = foldr back (atExit (exit, live)) code
  fun seeds (graph : graph) = IntMap.fold (fn (label, _, work) => (label, IntSet.empty) :: work) [] graph
  fun edges graph =
    IntMap.fold (fn (label, block, map) =>
                   foldl (fn (next, map) => IntMap.insert (map, next, label :: getOpt (IntMap.find (map, next), []))) map (successors block))
      IntMap.empty graph
end

structure Passes =
struct
  open Graph
  structure Forward = Solver (Constants)
  structure Backward = Solver (Liveness)

  fun propagate graph =
    let
      val facts = Forward.solve graph
      fun step (instruction, (code, fact)) =
        let val simpler = Constants.simplify (fact, instruction) in (simpler :: code, Constants.learn (fact, simpler)) end
    in
      mapBlocks (fn (label, {code, exit}) => {code = rev (#1 (foldl step ([], valOf (IntMap.find (facts, label))) code)), exit = exit}) graph
    end

  fun written (Move {target, ...}) = SOME target
    | written (Compute {target, ...}) = SOME target
    | written (Output _) = NONE

  fun prune graph =
    let
      val facts = Backward.solve graph
      fun step (instruction, (code, live)) =
        if getOpt (Option.map (fn r => IntSet.member (live, r)) (written instruction), true)
        then (instruction :: code, Liveness.back (instruction, live)) else (code, live)
      fun block (label, {code, exit}) =
        {code = #1 (foldr step ([], Liveness.atExit (exit, valOf (IntMap.find (facts, label)))) code), exit = exit}
    in
      mapBlocks block graph
    end

  fun interference graph =
    let
      val facts = Backward.solve graph
      fun link (a, b, map) = IntMap.insert (map, a, IntSet.add (getOpt (IntMap.find (map, a), IntSet.empty), b))
      fun step (instruction, (map, live)) =
        ( case written instruction of
            SOME target => IntSet.fold (fn (r, map) => link (r, target, link (target, r, map))) (link (target, target, map)) live
          | NONE => map
        , Liveness.back (instruction, live))
      fun block (label, {code, exit}, map) = #1 (foldr step (map, Liveness.atExit (exit, valOf (IntMap.find (facts, label)))) code)
    in
      IntMap.fold block IntMap.empty graph
    end

  (* The graph over as few registers as a greedy colouring finds, and their number. *)
  fun allocate graph =
    let
      fun choose (r, neighbours, colours) =
        let
          val taken = IntSet.fold (fn (n, set) => case IntMap.find (colours, n) of SOME c => IntSet.add (set, c) | NONE => set) IntSet.empty neighbours
          fun least c = if IntSet.member (taken, c) then least (c + 1) else c
        in
          IntMap.insert (colours, r, least 0)
        end
      val colours = IntMap.fold choose IntMap.empty (interference graph)
      fun colour r = valOf (IntMap.find (colours, r))
      fun operand (Register r) = Register (colour r)
        | operand constant = constant
      fun instruction (Move {target, value}) = Move {target = colour target, value = operand value}
        | instruction (Compute {target, operator, left, right}) =
            Compute {target = colour target, operator = operator, left = operand left, right = operand right}
        | instruction (Output value) = Output (operand value)
      fun leave (Branch {test, yes, no}) = Branch {test = operand test, yes = yes, no = no}
        | leave other = other
    in
      ( mapBlocks (fn (_, {code, exit}) => {code = map instruction code, exit = leave exit}) graph
      , IntSet.size (IntMap.fold (fn (_, c, set) => IntSet.add (set, c)) IntSet.empty colours))
    end
end
