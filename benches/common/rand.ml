let state = ref 20011
let below n = state := !state * 48271 mod 2147483647; !state mod n
let unit () = float (below 1000000) /. 1000000.0
