fun line text = print (text ^ "\n")
fun join (a, b) = "(" ^ a ^ b ^ ")"
val l = join and r = join and tight = join
infix 1 l
infixr 2 r
infix 3 tight
val () = line ("a" l "b" l "c" r "d" r "e" tight "f")

(* A fixity ends with its `let` or `struct`, and leaves a `local` only from the second part. *)
val () = line (let nonfix l in l ("a", "b") end l "c")
structure S = struct infix join val x = "a" join "b" end
val () = line (join (S.x, "c"))
local
  infix join
in
  infix kept
  fun a kept b = a join b
end
val () = line (join ("a" kept "b", "c"))

infix 4 ++
fun (a ++ b) c = a ^ b ^ c
val () = line (("a" ++ "b") "c" ^ op ++ ("d", "e") "f")
infixr 5 :::
datatype chain = Stop | op ::: of string * chain
fun show (a ::: rest as _ ::: _) = a ^ show rest
  | show (op ::: (a, Stop)) = a
  | show Stop = ""
val () = line (show ("x" ::: "y" ::: Stop))

val () = line (Bool.toString (false andalso true orelse if true then 1 = 1 : bool else raise Div));
"top" ^ "level";
line it
