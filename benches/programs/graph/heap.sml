(* Priority queues as pairing heaps. *)
structure Heap =
struct
  datatype 'a heap = Empty | Node of int * 'a * 'a heap list

  fun meld (Empty, b) = b
    | meld (a, Empty) = a
    | meld (a as Node (p, x, xs), b as Node (q, y, ys)) = if p <= q then Node (p, x, b :: xs) else Node (q, y, a :: ys)

  fun meldAll [] = Empty
    | meldAll [a] = a
    | meldAll (a :: b :: rest) = meld (meld (a, b), meldAll rest)

  fun insert (heap, priority, x) = meld (Node (priority, x, []), heap)

  fun pop Empty = NONE
    | pop (Node (priority, x, children)) = SOME (priority, x, meldAll children)
end
