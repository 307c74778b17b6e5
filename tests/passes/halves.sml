(* The hash stays in 32 raw bits all round the loop, and the checks on the sum become one. *)
fun mix (n, h : Word32.word) = if n = 0 then h else mix (n - 1, Word32.xorb (h * 0w31, Word32.>> (h, 0w7)))
fun sum ([], total : Int32.int) = total
  | sum (n :: rest, total) = sum (rest, total + n)
