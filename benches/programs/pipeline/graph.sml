(* Control-flow graphs of three-address code: making one from a program, and running it. *)
structure Graph =
struct
  datatype operand = Constant of int | Register of int
  datatype instruction =
    Move of {target : int, value : operand}
  | Compute of {target : int, operator : Source.operator, left : operand, right : operand}
  | Output of operand
  datatype exit = Goto of int | Branch of {test : operand, yes : int, no : int} | Halt
  type block = {code : instruction list, exit : exit}
  type graph = block IntMap.map

  fun successors ({exit, ...} : block) = case exit of Goto next => [next] | Branch {yes, no, ...} => [yes, no] | Halt => []
  fun mapBlocks f (graph : graph) = IntMap.fold (fn (label, block, new) => IntMap.insert (new, label, f (label, block))) IntMap.empty graph

  (* The open block's label and its code in reverse, the finished blocks, and the next unused number. *)
  type state = {label : int, code : instruction list, graph : graph, next : int}
  fun emit (instruction, {label, code, graph, next} : state) = {label = label, code = instruction :: code, graph = graph, next = next}
  fun fresh (count, {label, code, graph, next} : state) = (next, {label = label, code = code, graph = graph, next = next + count})
  fun close (exit, opened, {label, code, graph, next} : state) =
    {label = opened, code = [], graph = IntMap.insert (graph, label, {code = rev code, exit = exit}), next = next}

  val registers = #1 (foldl (fn (x, (map, n)) => (StringMap.insert (map, x, n), n + 1)) (StringMap.empty, 0) Source.names)
  fun register name = valOf (StringMap.find (registers, name))

  fun exp (Source.Number n, state) = (Constant n, state)
    | exp (Source.Name x, state) = (Register (register x), state)
    | exp (Source.Binary (operator, a, b), state) =
        let
          val (left, state) = exp (a, state)
          val (right, state) = exp (b, state)
          val (target, state) = fresh (1, state)
        in
          (Register target, emit (Compute {target = target, operator = operator, left = left, right = right}, state))
        end

  fun statement (Source.Assign (x, e), state) =
        let val (value, state) = exp (e, state) in emit (Move {target = register x, value = value}, state) end
    | statement (Source.Print e, state) = let val (value, state) = exp (e, state) in emit (Output value, state) end
    | statement (Source.If {test, yes, no}, state) =
        let
          val (test, state) = exp (test, state)
          val (first, state) = fresh (3, state)
          val state = foldl statement (close (Branch {test = test, yes = first, no = first + 1}, first, state)) yes
          val state = foldl statement (close (Goto (first + 2), first + 1, state)) no
        in
          close (Goto (first + 2), first + 2, state)
        end
    | statement (Source.Repeat {times, body}, state) =
        let
          val (counter, state) = fresh (3, state)
          val (top, done) = (counter + 1, counter + 2)
          val state = foldl statement (close (Goto top, top, emit (Move {target = counter, value = Constant times}, state))) body
          val step = Compute {target = counter, operator = Source.Minus, left = Register counter, right = Constant 1}
        in
          close (Branch {test = Register counter, yes = top, no = done}, done, emit (step, state))
        end

  fun ofProgram program = #graph (close (Halt, 0, foldl statement {label = 0, code = [], graph = IntMap.empty, next = 100} program))

  (* A checksum of what it prints. *)
  fun run (graph : graph) =
    let
      fun read (_, Constant n) = n
        | read (store, Register r) = getOpt (IntMap.find (store, r), 0)
      fun step (Move {target, value}, (store, sum)) = (IntMap.insert (store, target, read (store, value)), sum)
        | step (Compute {target, operator, left, right}, (store, sum)) =
            (IntMap.insert (store, target, Source.apply (operator, read (store, left), read (store, right))), sum)
        | step (Output value, (store, sum)) = (store, (sum * 31 + read (store, value)) mod 1000003)
      fun enter (label, state) =
        let
          val {code, exit} = valOf (IntMap.find (graph, label))
          val state as (store, sum) = foldl step state code
        in
          case exit of
            Goto next => enter (next, state)
          | Branch {test, yes, no} => enter (if read (store, test) <> 0 then yes else no, state)
          | Halt => sum
        end
    in
      enter (0, (IntMap.empty, 0))
    end
end
