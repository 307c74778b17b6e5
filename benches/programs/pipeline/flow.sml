(* A worklist solver for dataflow problems in either direction. *)
signature PROBLEM =
sig
  type fact
  val join : fact * fact -> fact
  val covers : fact * fact -> bool
  val transfer : Graph.block * fact -> fact
  (* The facts to start from, and the blocks to which each block's result flows. *)
  val seeds : Graph.graph -> (int * fact) list
  val edges : Graph.graph -> int list IntMap.map
end

functor Solver (Problem : PROBLEM) =
struct
  (* The fact that flows into each block that is reached. *)
  fun solve graph =
    let
      val edges = Problem.edges graph
      fun loop ([], facts) = facts
        | loop ((label, fact) :: work, facts) =
            case IntMap.find (facts, label) of
              NONE => visit (label, fact, work, facts)
            | SOME old =>
                if Problem.covers (old, fact) then loop (work, facts) else visit (label, Problem.join (old, fact), work, facts)
      and visit (label, fact, work, facts) =
        let val result = Problem.transfer (valOf (IntMap.find (graph, label)), fact)
        in loop (map (fn next => (next, result)) (getOpt (IntMap.find (edges, label), [])) @ work, IntMap.insert (facts, label, fact)) end
    in
      loop (Problem.seeds graph, IntMap.empty)
    end
end
