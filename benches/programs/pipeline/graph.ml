open Tree

type operand = Constant of int | Register of int
type instruction =
  | Move of {target : int; value : operand}
  | Compute of {target : int; operator : Source.operator; left : operand; right : operand}
  | Output of operand
type exit = Goto of int | Branch of {test : operand; yes : int; no : int} | Halt
type block = {code : instruction list; exit : exit}
type graph = block IntMap.map

let successors block = match block.exit with Goto next -> [next] | Branch {yes; no; _} -> [yes; no] | Halt -> []
let map_blocks f (graph : graph) = IntMap.fold (fun label block map -> IntMap.insert map label (f label block)) IntMap.empty graph

type state = {label : int; emitted : instruction list; graph : graph; next : int}
let emit instruction state = {state with emitted = instruction :: state.emitted}
let fresh count state = state.next, {state with next = state.next + count}
let close exit opened state =
  {state with label = opened; emitted = []; graph = IntMap.insert state.graph state.label {code = List.rev state.emitted; exit}}

let registers = fst (List.fold_left (fun (map, n) x -> StringMap.insert map x n, n + 1) (StringMap.empty, 0) Source.names)
let register name = Option.get (StringMap.find registers name)

let rec exp e state =
  match e with
  | Source.Number n -> Constant n, state
  | Source.Name x -> Register (register x), state
  | Source.Binary (operator, a, b) ->
      let left, state = exp a state in
      let right, state = exp b state in
      let target, state = fresh 1 state in
      Register target, emit (Compute {target; operator; left; right}) state

let rec statement state = function
  | Source.Assign (x, e) -> let value, state = exp e state in emit (Move {target = register x; value}) state
  | Source.Print e -> let value, state = exp e state in emit (Output value) state
  | Source.If {test; yes; no} ->
      let test, state = exp test state in
      let first, state = fresh 3 state in
      let state = List.fold_left statement (close (Branch {test; yes = first; no = first + 1}) first state) yes in
      let state = List.fold_left statement (close (Goto (first + 2)) (first + 1) state) no in
      close (Goto (first + 2)) (first + 2) state
  | Source.Repeat {times; body} ->
      let counter, state = fresh 3 state in
      let top = counter + 1 and after = counter + 2 in
      let state = List.fold_left statement (close (Goto top) top (emit (Move {target = counter; value = Constant times}) state)) body in
      let step = Compute {target = counter; operator = Source.Minus; left = Register counter; right = Constant 1} in
      close (Branch {test = Register counter; yes = top; no = after}) after (emit step state)

let of_program program = (close Halt 0 (List.fold_left statement {label = 0; emitted = []; graph = IntMap.empty; next = 100} program)).graph

let run (graph : graph) =
  let read store = function Constant n -> n | Register r -> Option.value (IntMap.find store r) ~default:0 in
  let step (store, sum) = function
    | Move {target; value} -> IntMap.insert store target (read store value), sum
    | Compute {target; operator; left; right} -> IntMap.insert store target (Source.apply operator (read store left) (read store right)), sum
    | Output value -> store, (sum * 31 + read store value) mod 1000003
  in
  let rec enter label state =
    let {code; exit} = Option.get (IntMap.find graph label) in
    let (store, sum) as state = List.fold_left step state code in
    match exit with
    | Goto next -> enter next state
    | Branch {test; yes; no} -> enter (if read store test <> 0 then yes else no) state
    | Halt -> sum
  in
  enter 0 (IntMap.empty, 0)
