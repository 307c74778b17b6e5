type 'a stream = Cons of 'a * 'a rest ref
and 'a rest = Delayed of (unit -> 'a stream) | Forced of 'a stream

let cons x later = Cons (x, ref (Delayed later))
let head (Cons (x, _)) = x
let tail (Cons (_, cell)) = match !cell with Forced s -> s | Delayed later -> let s = later () in cell := Forced s; s

let rec from n = cons n (fun () -> from (n + 1))
let rec map f s = cons (f (head s)) (fun () -> map f (tail s))
let rec filter keep s = if keep (head s) then cons (head s) (fun () -> filter keep (tail s)) else filter keep (tail s)
let rec scan f sum s = cons sum (fun () -> scan f (f sum (head s)) (tail s))
let rec nth s n = if n = 0 then head s else nth (tail s) (n - 1)
