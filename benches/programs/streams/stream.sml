(* Lazy streams that remember their elements. *)
structure Stream =
struct
  datatype 'a stream = Cons of 'a * 'a rest ref
  and 'a rest = Delayed of unit -> 'a stream | Forced of 'a stream

  fun cons (x, later) = Cons (x, ref (Delayed later))
  fun head (Cons (x, _)) = x
  fun tail (Cons (_, ref (Forced s))) = s
    | tail (Cons (_, cell as ref (Delayed later))) = let val s = later () in cell := Forced s; s end

  fun from n = cons (n, fn () => from (n + 1))
  fun map f s = cons (f (head s), fn () => map f (tail s))
  fun filter keep s = if keep (head s) then cons (head s, fn () => filter keep (tail s)) else filter keep (tail s)
  fun scan f sum s = cons (sum, fn () => scan f (f (sum, head s)) (tail s))
  fun nth (s, n) = if n = 0 then head s else nth (tail s, n - 1)
end
