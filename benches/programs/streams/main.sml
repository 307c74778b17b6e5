(* Lazy streams, whose updates make old objects point at young ones. *)
fun sieve s =
  let val prime = Stream.head s
  in Stream.cons (prime, fn () => sieve (Stream.filter (fn n => n mod prime <> 0) (Stream.tail s))) end

fun sums () =
  Stream.scan (fn (sum, n) => (sum + n) mod 1000003) 0
    (Stream.map (fn n => n mod 500 * n) (Stream.filter (fn n => n mod 3 = 1) (Stream.from 0)))

fun main () =
  ( print (Int.toString (Stream.nth (sieve (Stream.from 2), 3000)) ^ "\n")
  ; print (Int.toString (Stream.nth (sums (), 1000000)) ^ "\n"))
val () = main ()
