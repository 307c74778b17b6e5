(*! exit 1 *)
(*! env EML_BACKTRACE=1 *)
(*! stderr raised at backtrace.sml:6 *)
(*! stderr descend at backtrace.sml:7 ( *)
(*! stress 100 *)
fun descend [] = raise Fail "bottom"
  | descend (x :: xs) = let val cell = ref x val below = descend xs in cell :: below @ below end
val _ = descend (List.tabulate (100000, fn i => i))
