(* A first-order language, and its compiler to instructions for a stack machine. *)
structure Code =
struct
  datatype primitive = Add | Subtract | Multiply | Divide | Remainder | Less | Equal | Pair | Head | Tail | IsNil
  datatype exp =
    Number of int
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
  (* The handler finds what was thrown in a local. *)
  | Catch of exp * int * exp
  type function = {name : string, parameters : int, locals : int, body : exp}

  datatype instruction =
    Push of int | Drop | Get of int | Set of int | Read | Write | Operate of primitive
  | Jump of int | JumpUnless of int | Enter of int * int | Reserve of int | Return
  | Guard of int | Unguard | Raise | Stop

  fun compile (functions : function list) =
    let
      val buffer = ref (Array.array (16, Stop))
      val size = ref 0
      val entries = ref []
      val calls = ref []

      fun emit instruction =
        ( if !size < Array.length (!buffer) then ()
          else let val larger = Array.array (2 * !size, Stop) in Array.copy {src = !buffer, dst = larger, di = 0}; buffer := larger end
        ; Array.update (!buffer, !size, instruction)
        ; size := !size + 1)
      (* Leaves a gap, and gives the action that makes it lead to the end of the code. *)
      fun forward make = let val at = !size in emit Stop; fn () => Array.update (!buffer, at, make (!size)) end

      fun exp (Number n) = emit (Push (2 * n + 1))
        | exp Nil = emit (Push 0)
        | exp (Local slot) = emit (Get slot)
        | exp (Assign (slot, value)) = (exp value; emit (Set slot))
        | exp (Load address) = (exp address; emit Read)
        | exp (Store (address, value)) = (exp address; exp value; emit Write)
        | exp (Primitive (primitive, operands)) = (app exp operands; emit (Operate primitive))
        | exp (If (test, yes, no)) =
            let
              val otherwise = (exp test; forward JumpUnless)
              val done = (exp yes; forward Jump)
            in
              otherwise (); exp no; done ()
            end
        | exp (While (test, body)) =
            let
              val top = !size
              val done = (exp test; forward JumpUnless)
            in
              exp body; emit Drop; emit (Jump top); done (); exp Nil
            end
        | exp (Sequence []) = exp Nil
        | exp (Sequence [last]) = exp last
        | exp (Sequence (first :: rest)) = (exp first; emit Drop; exp (Sequence rest))
        | exp (Call (name, arguments)) = (app exp arguments; calls := (!size, name, length arguments) :: !calls; emit Stop)
        | exp (Throw value) = (exp value; emit Raise)
        | exp (Catch (body, slot, handler)) =
            let
              val caught = forward Guard
              val done = (exp body; emit Unguard; forward Jump)
            in
              caught (); emit (Set slot); emit Drop; exp handler; done ()
            end

      fun function {name, parameters, locals, body} =
        (entries := (name, !size) :: !entries; if locals > parameters then emit (Reserve (locals - parameters)) else (); exp body; emit Return)
      fun link (at, name, count) =
        case List.find (fn (other, _) => other = name) (!entries) of
          SOME (_, address) => Array.update (!buffer, at, Enter (address, count))
        | NONE => raise Fail ("no function " ^ name)
    in
      exp (Call ("main", [])); emit Stop; app function functions; app link (!calls);
      Vector.tabulate (!size, fn i => Array.sub (!buffer, i))
    end
end
