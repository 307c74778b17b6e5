(* Each application has its own exceptions and state, and runs its argument and then its body once. *)
fun say word = print (word ^ " ")
functor Counter (val name : string) = struct
  val () = say name
  exception Own
  val count = ref 0
  fun next () = (count := !count + 1; !count)
  fun catches e = (raise e) handle Own => true | _ => false
  fun fresh () = let exception Local in (Local, fn Local => true | _ => false) end
end
functor Both (val name : string) = struct
  structure Left = Counter (val name = (say "argument"; name ^ ".left"))
  structure Right = Counter (val name = name ^ ".right")
  val () = say name
end
functor Unused (X : sig end) = struct end
functor Same (X : sig exception Own val next : unit -> int end) = X
structure A = Both (val name = "A")
structure B = Both (val name = "B")
structure Nothing = Unused (Counter (val name = "unused"))
structure C = Same (A.Left)
val () = print "\n"
val () = app (say o Int.toString) [A.Left.next (), A.Left.next (), A.Right.next (), B.Left.next (), C.next ()]
val ((first, isFirst), (second, _)) = (A.Left.fresh (), A.Left.fresh ())
val () = app (say o Bool.toString)
  [A.Left.catches A.Left.Own, A.Left.catches C.Own, isFirst first, A.Left.catches A.Right.Own, A.Left.catches B.Left.Own, isFirst second]
val () = print (exnName C.Own ^ "\n")
