open Tree

module type PROBLEM = sig
  type fact
  val join : fact -> fact -> fact
  val covers : fact -> fact -> bool
  val transfer : Graph.block -> fact -> fact
  val seeds : Graph.graph -> (int * fact) list
  val edges : Graph.graph -> int list IntMap.map
end

module Solver (Problem : PROBLEM) = struct
  let solve graph =
    let edges = Problem.edges graph in
    let rec loop work facts =
      match work with
      | [] -> facts
      | (label, fact) :: work ->
          match IntMap.find facts label with
          | None -> visit label fact work facts
          | Some old -> if Problem.covers old fact then loop work facts else visit label (Problem.join old fact) work facts
    and visit label fact work facts =
      let result = Problem.transfer (Option.get (IntMap.find graph label)) fact in
      loop (List.map (fun next -> next, result) (Option.value (IntMap.find edges label) ~default:[]) @ work) (IntMap.insert facts label fact)
    in
    loop (Problem.seeds graph) IntMap.empty
end
