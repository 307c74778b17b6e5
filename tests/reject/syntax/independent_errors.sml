structure A = struct
  val a = (1 + ) (*! error syntax-error *)
  fun b x =
    let
      val c = [1, 2 (*! error syntax-error *)
      val d = fn y -> y (*! error syntax-error *)
    in
      c
    end
  val fine = 1
  val e = "tab\q" (*! error invalid-token *)
end
signature B = sig
  val f = 1 (*! error syntax-error *)
  type g
  val h : -> int (*! error syntax-error *)
end
functor C (val i int) = struct end (*! error syntax-error *)
val j = case 1 of 1 => 2 | => 3 (*! error syntax-error *)
