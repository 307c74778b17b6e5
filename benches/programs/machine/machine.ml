open Code
exception Thrown of int
exception Stopped

type guard = {handler : int; old_sp : int; old_fp : int; old_depth : int}
type machine =
  { code : instruction array; stack : int array; frames : int array; memory : int array; heap : Cells.heap
  ; mutable pc : int; mutable sp : int; mutable fp : int; mutable depth : int; mutable steps : int
  ; mutable guards : guard list }

let create code =
  { code; stack = Array.make 50000 0; frames = Array.make 20000 0; memory = Array.make 30000 1; heap = Cells.create 20000
  ; pc = 0; sp = 0; fp = 0; depth = 0; steps = 0; guards = [] }

let push m value = m.stack.(m.sp) <- value; m.sp <- m.sp + 1
let pop m = m.sp <- m.sp - 1; m.stack.(m.sp)
let top m = m.stack.(m.sp - 1)

let number n = 2 * n + 1
let pop_number m = (pop m - 1) / 2
let pop_pair m = let value = pop m in if Cells.is_pair value then value / 2 else raise (Thrown (number 1))

let arithmetic m f = let b = pop_number m in push m (number (f (pop_number m) b))
let truth holds = if holds then 1 else 0

let allocate m =
  let attempt () = Cells.pair m.heap m.stack.(m.sp - 2) (top m) in
  let roots visit = for i = 0 to m.sp - 1 do visit m.stack.(i) done in
  let pair = try attempt () with Cells.Full -> Cells.collect m.heap roots; attempt () in
  m.sp <- m.sp - 2; push m pair

let operate m = function
  | Add -> arithmetic m ( + )
  | Subtract -> arithmetic m ( - )
  | Multiply -> arithmetic m ( * )
  | Divide -> arithmetic m ( / )
  | Remainder -> arithmetic m ( mod )
  | Less -> arithmetic m (fun a b -> truth (a < b))
  | Equal -> arithmetic m (fun a b -> truth (a = b))
  | Pair -> allocate m
  | Head -> push m m.heap.heads.(pop_pair m)
  | Tail -> push m m.heap.tails.(pop_pair m)
  | IsNil -> push m (number (truth (pop m = 0)))

let step m =
  let instruction = m.code.(m.pc) in
  m.pc <- m.pc + 1;
  m.steps <- m.steps + 1;
  match instruction with
  | Push value -> push m value
  | Drop -> m.sp <- m.sp - 1
  | Get slot -> push m m.stack.(m.fp + slot)
  | Set slot -> m.stack.(m.fp + slot) <- top m
  | Read -> push m m.memory.(pop_number m)
  | Write -> let value = pop m in m.memory.(pop_number m) <- value; push m value
  | Operate primitive -> operate m primitive
  | Jump address -> m.pc <- address
  | JumpUnless address -> if pop m = number 0 then m.pc <- address
  | Enter (address, count) ->
      m.frames.(m.depth) <- m.pc; m.frames.(m.depth + 1) <- m.fp; m.depth <- m.depth + 2;
      m.fp <- m.sp - count; m.pc <- address
  | Reserve count -> for _ = 1 to count do push m 0 done
  | Return ->
      let result = top m in
      m.sp <- m.fp; push m result; m.depth <- m.depth - 2;
      m.pc <- m.frames.(m.depth); m.fp <- m.frames.(m.depth + 1)
  | Guard handler -> m.guards <- {handler; old_sp = m.sp; old_fp = m.fp; old_depth = m.depth} :: m.guards
  | Unguard -> m.guards <- List.tl m.guards
  | Raise -> raise (Thrown (pop m))
  | Stop -> raise Stopped

let unwind m value =
  match m.guards with
  | [] -> failwith "uncaught"
  | {handler; old_sp; old_fp; old_depth} :: outer ->
      m.guards <- outer; m.pc <- handler; m.sp <- old_sp; m.fp <- old_fp; m.depth <- old_depth; push m value

let run m =
  let running = ref true in
  while !running do
    try while true do step m done with
    | Stopped -> running := false
    | Thrown value -> unwind m value
    | Division_by_zero -> unwind m (number 2)
    | Invalid_argument _ -> unwind m (number 3)
  done;
  pop_number m
