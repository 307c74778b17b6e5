(* A syntax error hides no type error outside its own declaration, and causes none. *)
structure A = struct
  val before' = 1 + "one" (*! error type-mismatch *)
  fun broken x = (x, 2 (*! error syntax-error *)
  val use = broken 1 ^ broken "two"
  val missing = nowhere (*! error unbound-name *)
  fun inner x =
    let
      val y = [x, ] (*! error syntax-error *)
    in
      y + size 3 (*! error type-mismatch *)
    end
  val cut = match 1 with 1 => 2 (*! error syntax-error *)
  datatype colour = Red | Green of (*! error syntax-error *)
  fun same (Red, Red) = true | same (Green n, _ : colour) = n
end
signature S = sig val f : -> int type t end (*! error syntax-error *)
structure B : S = struct type t = int fun f () = 1 end
val fine = (B.f (), A.Green 1)
val wrong : string = 3 (*! error type-mismatch *)
