let rec sieve s =
  let prime = Stream.head s in
  Stream.cons prime (fun () -> sieve (Stream.filter (fun n -> n mod prime <> 0) (Stream.tail s)))

let sums () =
  Stream.scan (fun sum n -> (sum + n) mod 1000003) 0
    (Stream.map (fun n -> n mod 500 * n) (Stream.filter (fun n -> n mod 3 = 1) (Stream.from 0)))

let () =
  Printf.printf "%d\n" (Stream.nth (sieve (Stream.from 2)) 3000);
  Printf.printf "%d\n" (Stream.nth (sums ()) 1000000)
