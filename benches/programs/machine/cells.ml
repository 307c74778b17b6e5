exception Full
type heap = {heads : int array; tails : int array; marks : bool array; mutable free : int; mutable collections : int}

let sweep heap =
  heap.free <- 0;
  for i = Array.length heap.marks - 1 downto 1 do
    if heap.marks.(i) then heap.marks.(i) <- false else (heap.tails.(i) <- heap.free; heap.free <- i)
  done

let create size =
  let heap = {heads = Array.make size 0; tails = Array.make size 0; marks = Array.make size false; free = 0; collections = 0} in
  sweep heap; heap

let is_pair value = value <> 0 && value mod 2 = 0

let rec mark heap value =
  let next = ref value in
  while is_pair !next && not heap.marks.(!next / 2) do
    let i = !next / 2 in
    heap.marks.(i) <- true; mark heap heap.heads.(i); next := heap.tails.(i)
  done

let collect heap roots = heap.collections <- heap.collections + 1; roots (mark heap); sweep heap

let pair heap head tail =
  match heap.free with
  | 0 -> raise Full
  | i -> heap.free <- heap.tails.(i); heap.heads.(i) <- head; heap.tails.(i) <- tail; 2 * i
