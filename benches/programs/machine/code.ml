type primitive = Add | Subtract | Multiply | Divide | Remainder | Less | Equal | Pair | Head | Tail | IsNil
type exp =
  | Number of int
  | Nil
  | Local of int
  | Assign of int * exp
  | Load of exp
  | Store of exp * exp
  | Primitive of primitive * exp list
  | If of exp * exp * exp
  | While of exp * exp
  | Sequence of exp list
  | Call of string * exp list
  | Throw of exp
  | Catch of exp * int * exp
type func = {name : string; parameters : int; locals : int; body : exp}

type instruction =
  | Push of int | Drop | Get of int | Set of int | Read | Write | Operate of primitive
  | Jump of int | JumpUnless of int | Enter of int * int | Reserve of int | Return
  | Guard of int | Unguard | Raise | Stop

let compile functions =
  let buffer = ref (Array.make 16 Stop) and size = ref 0 and entries = ref [] and calls = ref [] in
  let emit instruction =
    if !size >= Array.length !buffer then begin
      let larger = Array.make (2 * !size) Stop in
      Array.blit !buffer 0 larger 0 !size; buffer := larger
    end;
    !buffer.(!size) <- instruction;
    incr size in
  let forward make = let at = !size in emit Stop; fun () -> !buffer.(at) <- make !size in
  let rec exp = function
    | Number n -> emit (Push (2 * n + 1))
    | Nil | Sequence [] -> emit (Push 0)
    | Local slot -> emit (Get slot)
    | Assign (slot, value) -> exp value; emit (Set slot)
    | Load address -> exp address; emit Read
    | Store (address, value) -> exp address; exp value; emit Write
    | Primitive (primitive, operands) -> List.iter exp operands; emit (Operate primitive)
    | If (test, yes, no) ->
        let otherwise = exp test; forward (fun at -> JumpUnless at) in
        let finish = exp yes; forward (fun at -> Jump at) in
        otherwise (); exp no; finish ()
    | While (test, body) ->
        let top = !size in
        let finish = exp test; forward (fun at -> JumpUnless at) in
        exp body; emit Drop; emit (Jump top); finish (); exp Nil
    | Sequence [last] -> exp last
    | Sequence (first :: rest) -> exp first; emit Drop; exp (Sequence rest)
    | Call (name, arguments) -> List.iter exp arguments; calls := (!size, name, List.length arguments) :: !calls; emit Stop
    | Throw value -> exp value; emit Raise
    | Catch (body, slot, handler) ->
        let caught = forward (fun at -> Guard at) in
        let finish = exp body; emit Unguard; forward (fun at -> Jump at) in
        caught (); emit (Set slot); emit Drop; exp handler; finish () in
  let func {name; parameters; locals; body} =
    entries := (name, !size) :: !entries; if locals > parameters then emit (Reserve (locals - parameters)); exp body; emit Return in
  let link (at, name, count) =
    match List.assoc_opt name !entries with
    | Some address -> !buffer.(at) <- Enter (address, count)
    | None -> failwith ("no function " ^ name) in
  exp (Call ("main", [])); emit Stop; List.iter func functions; List.iter link !calls;
  Array.sub !buffer 0 !size
