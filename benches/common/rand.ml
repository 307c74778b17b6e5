let state = ref 20011
let below n =
  let next = 48271 * (!state mod 44488) - 3399 * (!state / 44488) in
  state := if next < 0 then next + 2147483647 else next;
  !state mod n
let unit () = float (below 1000000) /. 1000000.0
